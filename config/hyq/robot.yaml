# IIT's HyQ, for the contact planner. Its files come with `pip install example-robot-data`.
format: 1
name: hyq
urdf: package://example-robot-data/robots/hyq_description/robots/hyq_no_sensors.urdf
supply_voltage: 48.0

# It is hydraulic. This stand-in has the URDF's torque.
servo_models:
  150Nm: {data_sheet: {voltage: 48, stall_torque: 150, no_load_rpm: 180}, duty_per_radian: 0.6}

joints:
  lf_haa_joint: {servo: 150Nm}
  lf_hfe_joint: {servo: 150Nm}
  lf_kfe_joint: {servo: 150Nm}
  lh_haa_joint: {servo: 150Nm}
  lh_hfe_joint: {servo: 150Nm}
  lh_kfe_joint: {servo: 150Nm}
  rf_haa_joint: {servo: 150Nm}
  rf_hfe_joint: {servo: 150Nm}
  rf_kfe_joint: {servo: 150Nm}
  rh_haa_joint: {servo: 150Nm}
  rh_hfe_joint: {servo: 150Nm}
  rh_kfe_joint: {servo: 150Nm}

legs:
  - {name: left_front, sole: lf_foot, ball_radius: 0.02175}
  - {name: right_front, sole: rf_foot, ball_radius: 0.02175}
  - {name: left_hind, sole: lh_foot, ball_radius: 0.02175}
  - {name: right_hind, sole: rh_foot, ball_radius: 0.02175}

imu: {frame: trunk_imu}

stance: {crouch: 0.19, foot_spread: 0.06}

planning: {speed: 1.0, top_speed: 5.0, launch_speed: 5.5, edge_margin: 0.05}
