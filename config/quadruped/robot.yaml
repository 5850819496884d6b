# Surefoot's own quadruped. Metres, radians and seconds; docs/formats.md explains its keys.
format: 1
name: quadruped
urdf: ../../urdf/quadruped.urdf
supply_voltage: 12.0

joints:
  left_front_hip_yaw: {servo: XL430-W250, id: 1, p_gain: 1600}
  left_front_hip_pitch: {servo: XL430-W250, id: 2, p_gain: 1600, straight: 1.5708}
  left_front_knee: {servo: XL430-W250, id: 3, p_gain: 1600}
  right_front_hip_yaw: {servo: XL430-W250, id: 4, p_gain: 1600}
  right_front_hip_pitch: {servo: XL430-W250, id: 5, p_gain: 1600, straight: 1.5708}
  right_front_knee: {servo: XL430-W250, id: 6, p_gain: 1600}
  left_hind_hip_yaw: {servo: XL430-W250, id: 7, p_gain: 1600}
  left_hind_hip_pitch: {servo: XL430-W250, id: 8, p_gain: 1600, straight: 1.5708}
  left_hind_knee: {servo: XL430-W250, id: 9, p_gain: 1600}
  right_hind_hip_yaw: {servo: XL430-W250, id: 10, p_gain: 1600}
  right_hind_hip_pitch: {servo: XL430-W250, id: 11, p_gain: 1600, straight: 1.5708}
  right_hind_knee: {servo: XL430-W250, id: 12, p_gain: 1600}

legs:
  - {name: left_front, sole: left_front_foot, ball_radius: 0.012}
  - {name: right_front, sole: right_front_foot, ball_radius: 0.012}
  - {name: left_hind, sole: left_hind_foot, ball_radius: 0.012}
  - {name: right_hind, sole: right_hind_foot, ball_radius: 0.012}

imu: {frame: imu_link}

stance: {crouch: 0.07, foot_spread: 0.07}

# The plain gait, from which `surefoot crawl` starts, as `surefoot init` measures it.
walk:
  gait: crawl
  limits:
    forward: 0.247
    backward: 0.247
    sideways: 0.23
    turn: 1.484
    forward_acceleration: 0.412
    sideways_acceleration: 0.383
    turn_acceleration: 2.473
  crawl:
    sprint: {efficiency: &sprint [0.85, 0.89, 0.93, 1.0], reverse_efficiency: *sprint}
    sidestep: {efficiency: &sidestep [0.82, 0.86, 0.89, 0.93], reverse_efficiency: *sidestep}

# It has no IMU and no gauges. docs/hardware.md adds them.
bus:
  ports:
    main: {path: /dev/ttyUSB0, baud: 1000000, protocol: 2}
