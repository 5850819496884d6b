# The 2017 Sigmaban of team Rhoban. Metres, radians and seconds; docs/formats.md explains each key.
format: 1
name: sigmaban
urdf: ../../urdf/sigmaban.urdf
supply_voltage: 12.0

# The ids count down this list. For a real robot, docs/hardware.md sets ids, directions and zeros.
joints:
  head_yaw: {servo: MX-28, id: 1}
  head_pitch: {servo: MX-28, id: 2}
  left_hip_yaw: {servo: MX-64, id: 3}
  left_hip_roll: {servo: MX-64, id: 4}
  left_hip_pitch: {servo: MX-64, id: 5}
  left_knee: {servo: MX-64, id: 6}
  left_ankle_pitch: {servo: MX-64, id: 7}
  left_ankle_roll: {servo: MX-64, id: 8}
  left_shoulder_pitch: {servo: MX-28, id: 9, stand: 0.3}
  left_shoulder_roll: {servo: MX-28, id: 10, stand: 0.15}
  left_elbow: {servo: MX-28, id: 11, stand: -1.4}
  right_hip_yaw: {servo: MX-64, id: 12}
  right_hip_roll: {servo: MX-64, id: 13}
  right_hip_pitch: {servo: MX-64, id: 14}
  right_knee: {servo: MX-64, id: 15}
  right_ankle_pitch: {servo: MX-64, id: 16}
  right_ankle_roll: {servo: MX-64, id: 17}
  right_shoulder_pitch: {servo: MX-28, id: 18, stand: 0.3}
  right_shoulder_roll: {servo: MX-28, id: 19, stand: -0.15}
  right_elbow: {servo: MX-28, id: 20, stand: -1.4}

# Cleats are x, y in the sole's frame, clockwise from front-left seen from above.
legs:
  - name: left
    sole: l_sole
    cleats: [[0.063, 0.043], [0.063, -0.037], [-0.063, -0.037], [-0.063, 0.043]]
  - name: right
    sole: r_sole
    cleats: [[0.063, 0.037], [0.063, -0.043], [-0.063, -0.043], [-0.063, 0.037]]

arms:
  - {name: left, hand: left_arm_tip, palm: &palm {centre: [0, 0, 0.016], radius: 0.025}}
  - {name: right, hand: right_arm_tip, palm: *palm}
head: camera

imu:
  frame: imu_link
  filter: vqf

# 67 degrees across. Put your own camera's figures here.
camera: {frame: camera_optical, size: [640, 480], focal: [483.5, 483.5]}

stance:
  crouch: 0.035
  foot_spread: 0.0165
  trunk_x: 0.017
  trunk_pitch: 0.25

walk:
  gait: quintic
  limits:
    forward: 0.6
    backward: 0.35
    sideways: 0.2
    turn: 2.0
    forward_acceleration: 0.3
    sideways_acceleration: 0.167
    turn_acceleration: 1.67
  # These three sections are from `surefoot tune`.
  quintic:
    frequency: 2.33
    frequency_per_speed: -0.534
    double_support: 0.0218
    foot_rise: 0.0159
    rise_per_speed: 0.011
    apex: 0.512
    swing_peak: 1.36
    joint_speed: 1.08
    foot_pitch: -0.281
    heel_strike: 0.189
    foot_spread: -0.00142
    crouch: 0.0313
    crouch_per_speed: -0.0362
    bob: 0.00522
    trunk_pitch: 0.0565
    pitch_per_speed: 0.113
    trunk_roll: -0.0314
    trunk_twist: 0.23
    arm_swing: 0.226
    pendulum: 2.07
    pressure_x: 0.002
    pressure_per_speed: -0.0387
    pressure_travel: 0.14
    pressure_y: -0.00883
  balance:
    yield_position: 1.67
    yield_speed: 0.896
    trust_legs: 5.88
    most_bent: 0.00728
    anticipation: 0.304
    pressure_gain: 2.23
    usable_sole: 0.861
    ankle_damping_x: 0.503
    ankle_damping_y: 0.704
    trunk_stiffness: 1.54
    trunk_damping: 0.269
    levelling: 0.514
    step_x: 1.88
    step_y: 1.35
    step_speed: 0.926
    longest_step: 0.722
    widest_step: 0.391
    hurry: 2.59
    linger: 2.33
    wait_for_load: 1.22
    give_way: 1.71
    speed_gain: 0.0984
    overreach: 0.13
  feed_forward:
    torque: 1.05
    speed: 0.729
    acceleration: 0.574
  ikwalk:
    frequency: 2.4
    foot_rise: 0.031
    rise_slope: 1.3
    landing_slope: 3.4
    double_support: 0.08
    sway: 0.011
    sway_lead: 0.13
    lean: 0.053
    stabiliser: {enabled: true, threshold: 0.05}
    limits:
      forward: 0.22
      backward: 0.16
      sideways: 0.1
      turn: 1.0
      forward_acceleration: 0.25
      sideways_acceleration: 0.15
      turn_acceleration: 1.5

planning:
  posture: {left_shoulder_roll: 0.5, right_shoulder_roll: -0.5}  # clear of the knees

falls:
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

bus:
  ports:
    main: {path: /dev/ttyACM0, baud: 1000000, protocol: 1, adapter: dxlboard}
  imu: {board: rhoban, id: 241}
  feet:
    left: {board: rhoban, id: 123}
    right: {board: rhoban, id: 124}
