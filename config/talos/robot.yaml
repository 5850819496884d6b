# PAL Robotics' TALOS, for the contact planner. Its files come with `pip install example-robot-data`.
format: 1
name: talos
urdf: package://example-robot-data/robots/talos_data/robots/talos_reduced.urdf
supply_voltage: 48.0

# It has no Dynamixels. These stand-ins are named after their torque, which is about the URDF's.
# It gives no continuous rating. Half is assumed: a Dynamixel's fifth would not let TALOS stand.
servo_models:
  3Nm: {data_sheet: {voltage: 48, stall_torque: 3, no_load_rpm: 70}, duty_per_radian: 0.6, continuous_share: 0.5}
  7Nm: {data_sheet: {voltage: 48, stall_torque: 7, no_load_rpm: 70}, duty_per_radian: 0.6, continuous_share: 0.5}
  8Nm: {data_sheet: {voltage: 48, stall_torque: 8, no_load_rpm: 70}, duty_per_radian: 0.6, continuous_share: 0.5}
  18Nm: {data_sheet: {voltage: 48, stall_torque: 18, no_load_rpm: 70}, duty_per_radian: 0.6, continuous_share: 0.5}
  22Nm: {data_sheet: {voltage: 48, stall_torque: 22, no_load_rpm: 70}, duty_per_radian: 0.6, continuous_share: 0.5}
  45Nm: {data_sheet: {voltage: 48, stall_torque: 45, no_load_rpm: 70}, duty_per_radian: 0.6, continuous_share: 0.5}
  78Nm: {data_sheet: {voltage: 48, stall_torque: 78, no_load_rpm: 70}, duty_per_radian: 0.6, continuous_share: 0.5}
  100Nm: {data_sheet: {voltage: 48, stall_torque: 100, no_load_rpm: 70}, duty_per_radian: 0.6, continuous_share: 0.5}
  160Nm: {data_sheet: {voltage: 48, stall_torque: 160, no_load_rpm: 70}, duty_per_radian: 0.6, continuous_share: 0.5}
  300Nm: {data_sheet: {voltage: 48, stall_torque: 300, no_load_rpm: 70}, duty_per_radian: 0.6, continuous_share: 0.5}

joints:
  torso_1_joint: {servo: 78Nm}
  torso_2_joint: {servo: 78Nm}
  head_1_joint: {servo: 8Nm}
  head_2_joint: {servo: 8Nm}
  arm_left_1_joint: {servo: 45Nm, stand: 0.25}
  arm_left_2_joint: {servo: 22Nm, stand: 0.2}
  arm_left_3_joint: {servo: 18Nm}
  arm_left_4_joint: {servo: 18Nm, stand: -0.5}
  arm_left_5_joint: {servo: 3Nm}
  arm_left_6_joint: {servo: 7Nm}
  arm_left_7_joint: {servo: 7Nm}
  gripper_left_joint: {servo: 3Nm}
  arm_right_1_joint: {servo: 45Nm, stand: -0.25}
  arm_right_2_joint: {servo: 22Nm, stand: -0.2}
  arm_right_3_joint: {servo: 18Nm}
  arm_right_4_joint: {servo: 18Nm, stand: -0.5}
  arm_right_5_joint: {servo: 3Nm}
  arm_right_6_joint: {servo: 7Nm}
  arm_right_7_joint: {servo: 7Nm}
  gripper_right_joint: {servo: 3Nm}
  leg_left_1_joint: {servo: 100Nm}
  leg_left_2_joint: {servo: 160Nm}
  leg_left_3_joint: {servo: 160Nm}
  leg_left_4_joint: {servo: 300Nm}
  leg_left_5_joint: {servo: 160Nm}
  leg_left_6_joint: {servo: 100Nm}
  leg_right_1_joint: {servo: 100Nm}
  leg_right_2_joint: {servo: 160Nm}
  leg_right_3_joint: {servo: 160Nm}
  leg_right_4_joint: {servo: 300Nm}
  leg_right_5_joint: {servo: 160Nm}
  leg_right_6_joint: {servo: 100Nm}

legs:
  - name: left
    sole: left_sole_link
    cleats: &sole [[0.1, 0.06], [0.1, -0.06], [-0.1, -0.06], [-0.1, 0.06]]
  - {name: right, sole: right_sole_link, cleats: *sole}

# The wrists are rated for 6 kg.
arms:
  - name: left
    hand: gripper_left_base_link
    palm: &palm {centre: [0, 0, -0.1], radius: 0.09, grip_force: 60}
  - {name: right, hand: gripper_right_base_link, palm: *palm}
head: head_2_link

# Turned so that the shoulders, elbows and wrists all pitch.
lifting:
  posture: {arm_left_1_joint: -1.5707, arm_left_3_joint: 1.5707, arm_right_1_joint: 1.5707, arm_right_3_joint: -1.5707}

imu: {frame: base_link}

stance: {crouch: 0.064, foot_spread: 0.015}
