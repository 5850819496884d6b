format: 1
name: sigmaban
urdf: ../init/robot.urdf
supply_voltage: 12.0
joints:
  head_yaw: {servo: MX-28, id: 1, direction: 1, zero: 0.0, straight: 0.0}
  head_pitch: {servo: MX-28, id: 2, direction: 1, zero: 0.0, straight: 0.0}
  left_hip_yaw: {servo: MX-64, id: 3, direction: 1, zero: 0.0, straight: 0.0}
  left_hip_roll: {servo: MX-64, id: 4, direction: 1, zero: 0.0, straight: 0.0}
  left_hip_pitch: {servo: MX-64, id: 5, direction: 1, zero: 0.0, straight: 0.0}
  left_knee: {servo: MX-64, id: 6, direction: 1, zero: 0.0, straight: 0.0}
  left_ankle_pitch: {servo: MX-64, id: 7, direction: 1, zero: 0.0, straight: 0.0}
  left_ankle_roll: {servo: MX-64, id: 8, direction: 1, zero: 0.0, straight: 0.0}
  left_shoulder_pitch: {servo: MX-28, id: 9, direction: 1, zero: 0.0, straight: 0.0,
    stand: 0.3}
  left_shoulder_roll: {servo: MX-28, id: 10, direction: 1, zero: 0.0, straight: 0.0,
    stand: 0.15}
  left_elbow: {servo: MX-28, id: 11, direction: 1, zero: 0.0, straight: 0.0, stand: -1.4}
  right_hip_yaw: {servo: MX-64, id: 12, direction: 1, zero: 0.0, straight: 0.0}
  right_hip_roll: {servo: MX-64, id: 13, direction: 1, zero: 0.0, straight: 0.0}
  right_hip_pitch: {servo: MX-64, id: 14, direction: 1, zero: 0.0, straight: 0.0}
  right_knee: {servo: MX-64, id: 15, direction: 1, zero: 0.0, straight: 0.0}
  right_ankle_pitch: {servo: MX-64, id: 16, direction: 1, zero: 0.0, straight: 0.0}
  right_ankle_roll: {servo: MX-64, id: 17, direction: 1, zero: 0.0, straight: 0.0}
  right_shoulder_pitch: {servo: MX-28, id: 18, direction: 1, zero: 0.0, straight: 0.0,
    stand: 0.3}
  right_shoulder_roll: {servo: MX-28, id: 19, direction: 1, zero: 0.0, straight: 0.0,
    stand: -0.15}
  right_elbow: {servo: MX-28, id: 20, direction: 1, zero: 0.0, straight: 0.0, stand: -1.4}
servo_models:
  MX-28: {torque_constant: 2.08, resistance: 10.0, armature: 0.005, dry_friction: 0.05,
    viscous_friction: 0.01, stribeck_friction: 0.026, stribeck_speed: 1.12, load_friction: 0.076,
    load_stribeck: 0.0, load_squared: 0.0, heating: 0.0, cooling_time: 20.0, duty_per_radian: 0.158,
    max_duty: 0.9625, p_gain: 32.0, steps_per_turn: 4096.0, continuous_share: 0.2}
  MX-64: {torque_constant: 1.622, resistance: 3.949, armature: 0.01195, dry_friction: 0.0904,
    viscous_friction: 0.0117, stribeck_friction: 0.048, stribeck_speed: 1.12, load_friction: 0.076,
    load_stribeck: 0.0, load_squared: 0.0, heating: 0.0, cooling_time: 20.0, duty_per_radian: 0.158,
    max_duty: 0.9625, p_gain: 32.0, steps_per_turn: 4096.0, continuous_share: 0.2}
twin:
  lag: 0.02
  wiring: 0.5
  floor_friction: 0.8
  spread: 1.0
  joints: {}
  links: {}
payloads: []
legs:
- name: left
  sole: l_sole
  cleats:
  - [0.063, 0.043]
  - [0.063, -0.037]
  - [-0.063, -0.037]
  - [-0.063, 0.043]
- name: right
  sole: r_sole
  cleats:
  - [0.063, 0.037]
  - [0.063, -0.043]
  - [-0.063, -0.043]
  - [-0.063, 0.037]
arms:
- name: left
  hand: left_arm_tip
  palm:
    centre: [0.0, 0.0, 0.016]
    radius: 0.025
    grip_force: 0.0
- name: right
  hand: right_arm_tip
  palm:
    centre: [0.0, 0.0, 0.016]
    radius: 0.025
    grip_force: 0.0
head: camera
imu:
  frame: imu_link
  mounting_rpy: [0.0, 0.0, 0.0]
  rate: 100.0
  delay: 0.0
  filter: vqf
  tilt_time_constant: 3.0
camera:
  frame: camera_optical
  size: [640, 480]
  focal: [483.5, 483.5]
  distortion: [0.0, 0.0, 0.0, 0.0, 0.0]
force_sensors: {}
feet: {}
stance: {crouch: 0.035, foot_spread: 0.0165, trunk_x: 0.017, trunk_y: 0.0, trunk_pitch: 0.25,
  trunk_roll: 0.0}
walk:
  gait: quintic
  limits: {forward: 0.6, backward: 0.35, sideways: 0.2, turn: 2.0, forward_acceleration: 0.3,
    sideways_acceleration: 0.167, turn_acceleration: 1.67}
  quintic: {frequency: 2.33, frequency_per_speed: -0.534, double_support: 0.0218,
    foot_rise: 0.0159, rise_per_speed: 0.011, apex: 0.512, swing_peak: 1.36, joint_speed: 1.08,
    foot_pitch: -0.281, heel_strike: 0.189, foot_spread: -0.00142, clearance: 0.012,
    crouch: 0.0313, crouch_per_speed: -0.0362, bob: 0.00522, trunk_pitch: 0.0565,
    pitch_per_speed: 0.113, trunk_roll: -0.0314, trunk_twist: 0.23, arm_swing: 0.226,
    pendulum: 2.07, pressure_x: 0.002, pressure_per_speed: -0.0387, pressure_travel: 0.14,
    pressure_y: -0.00883, start_time: 0.3}
  balance: {enabled: true, yield_position: 1.67, yield_speed: 0.896, trust_legs: 5.88,
    most_bent: 0.00728, anticipation: 0.304, pressure_gain: 2.23, usable_sole: 0.861,
    ankle_damping_x: 0.503, ankle_damping_y: 0.704, trunk_stiffness: 1.54, trunk_damping: 0.269,
    levelling: 0.514, step_x: 1.88, step_y: 1.35, step_speed: 0.926, longest_step: 0.722,
    widest_step: 0.391, hurry: 2.59, linger: 2.33, wait_for_load: 1.22, give_way: 1.71,
    speed_gain: 0.0984, turn_gain: 0.3, overreach: 0.13}
  feed_forward: {torque: 1.05, speed: 0.729, acceleration: 0.574}
  ikwalk:
    frequency: 2.4
    foot_rise: 0.031
    rise_slope: 1.3
    landing_slope: 3.4
    double_support: 0.08
    sway: 0.011
    sway_lead: 0.13
    lean: 0.053
    ramp_time: 0.6
    stabiliser: {enabled: true, threshold: 0.05, max_pause: 0.15}
    limits: {forward: 0.22, backward: 0.16, sideways: 0.1, turn: 1.0, forward_acceleration: 0.25,
      sideways_acceleration: 0.15, turn_acceleration: 1.5}
  crawl:
    sprint:
      servo_speed: 0.6
      efficiency: [1.0]
      reverse_efficiency: [1.0]
      waypoints: {}
    sidestep:
      servo_speed: 0.6
      efficiency: [1.0]
      reverse_efficiency: [1.0]
      waypoints: {}
    spin:
      servo_speed: 0.6
      efficiency: [1.0]
      reverse_efficiency: [1.0]
      waypoints: {}
    near: 0.05
    most_lag: 0.15
    ramp_time: 0.3
    heading_gain: 3.0
    drift_gain: 1.0
planning:
  stride: 0.35
  step_height: 0.3
  deepest_crouch: 0.28
  edge_margin: 0.03
  clearance: 0.04
  balance_margin: 0.3
  lean: 1.3
  slowness: 1.0
  posture: {left_shoulder_roll: 0.5, right_shoulder_roll: -0.5}
  speed: 0.5
  top_speed: 4.0
  launch_speed: 0.0
  following: {centre_gain: 0.45, centre_damping: 0.035, trunk_gain: 0.45, trunk_damping: 0.02,
    most_lag: 0.09, levelling: 0.7}
lifting:
  posture: {}
falls:
  stand_up: true
  from_front:
  - {seconds: 0.52, shoulder: 1.13, elbow: -2.48, hip: -0.26, knee: 0.44, ankle: -1.39}
  - {seconds: 0.55, shoulder: 0.22, elbow: -2.35, hip: -1.15, knee: 2.32, ankle: -1.38}
  - {seconds: 0.57, shoulder: -0.4, elbow: -1.65, hip: -2.07, knee: 2.61, ankle: -1.51}
  - {seconds: 0.62, shoulder: -1.02, elbow: -0.31, hip: -2.09, knee: 2.43, ankle: -1.51}
  - {seconds: 0.32, shoulder: -0.69, elbow: 0.04, hip: -2.09, knee: 2.63, ankle: -1.15}
  - {seconds: 0.53, shoulder: -0.48, elbow: -0.15, hip: -1.7, knee: 2.41, ankle: -1.08}
  - {seconds: 0.54, shoulder: 0.46, elbow: -0.58, hip: -1.3, knee: 2.11, ankle: -1.12}
  from_back:
  - {seconds: 0.38, shoulder: -0.36, elbow: -2.21, hip: -0.79, knee: 0.69, ankle: 0.33}
  - {seconds: 0.67, shoulder: 0.36, elbow: -0.73, hip: -1.25, knee: 1.55, ankle: -0.55}
  - {seconds: 0.55, shoulder: 0.46, elbow: -0.67, hip: -0.45, knee: 2.31, ankle: -0.72}
  - {seconds: 0.52, shoulder: 0.51, elbow: -0.17, hip: 0.17, knee: 2.55, ankle: -0.8}
  - {seconds: 0.68, shoulder: -0.04, elbow: -0.65, hip: 0.71, knee: 2.41, ankle: -1.51}
  - {seconds: 0.63, shoulder: -0.78, elbow: 0.16, hip: 0.23, knee: 2.16, ankle: -1.54}
  from_side: []
bus:
  ports:
    main: {path: /dev/ttyACM0, baud: 1000000, protocol: 1, adapter: dxlboard}
  imu: {board: rhoban, id: 241}
  feet:
    left: {board: rhoban, id: 123}
    right: {board: rhoban, id: 124}
  on_exit: hold
  rest_temperature: 65.0
  release_temperature: 75.0
