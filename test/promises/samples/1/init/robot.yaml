# Written by `surefoot init`. Metres, radians and seconds; docs/robot.md explains each key.
#
# Guesses to check:
# - Forward is x and up is z in the URDF's root, going by the knees' limits, the joints' names, REP
#   103. If that is backward, give --forward -x.
# - The soles are 0.126 by 0.080 m, going by the feet's shapes. If not, give --sole LENGTH WIDTH.
# - A foot's four gauges are taken to be at the corners of its sole.
# - Boxes stand for 9 links when the simulated robot falls.
# - The IMU's axes are those of 'imu_link'.
format: 1
name: sigmaban

# A copy of the maker's, with soles added. Change the original, and run init again.
urdf: robot.urdf

# `straight` is the angle at which a limb hangs down, and `stand` that of the stance. A real robot
# needs an `id`, a `direction` and a `zero` for each: see docs/hardware.md.
joints:
  head_yaw: {servo: MX-64}
  head_pitch: {servo: MX-64}
  left_hip_yaw: {servo: MX-64}
  left_hip_roll: {servo: MX-64}
  left_hip_pitch: {servo: MX-64}
  left_knee: {servo: MX-64}
  left_ankle_pitch: {servo: MX-64}
  left_ankle_roll: {servo: MX-64}
  left_shoulder_pitch: {servo: MX-64, stand: 0.3}
  left_shoulder_roll: {servo: MX-64, stand: 0.2}
  left_elbow: {servo: MX-64, stand: -1.4}
  right_hip_yaw: {servo: MX-64}
  right_hip_roll: {servo: MX-64}
  right_hip_pitch: {servo: MX-64}
  right_knee: {servo: MX-64}
  right_ankle_pitch: {servo: MX-64}
  right_ankle_roll: {servo: MX-64}
  right_shoulder_pitch: {servo: MX-64, stand: 0.3}
  right_shoulder_roll: {servo: MX-64, stand: -0.2}
  right_elbow: {servo: MX-64, stand: -1.4}

# Cleats are the gauges' x and y in the sole's frame, clockwise from front-left.
legs:
- name: left
  sole: l_sole_2
  cleats:
  - [0.063, 0.04]
  - [0.063, -0.04]
  - [-0.063, -0.04]
  - [-0.063, 0.04]
- name: right
  sole: r_sole_2
  cleats:
  - [0.063, 0.04]
  - [0.063, -0.04]
  - [-0.063, -0.04]
  - [-0.063, 0.04]

# They swing, and help the robot up.
arms:
- {name: left, hand: left_elbow_link}
- {name: right, hand: right_elbow_link}
head: head_pitch_link

# If the chip is turned in this frame, add `mounting_rpy`.
imu:
  frame: imu_link

# Departures from straight legs. The centre of mass is over the middle of the soles.
stance:
  crouch: 0.0307
  foot_spread: 0.0059
  trunk_x: -0.0029
  trunk_pitch: 0.15

# A gentle gait. `surefoot tune` makes it fast; docs/walk.md explains each key.
walk:
  gait: quintic
  limits:
    forward: 0.12
    backward: 0.08
    sideways: 0.04
    turn: 0.5
    forward_acceleration: 0.06
    sideways_acceleration: 0.0333
    turn_acceleration: 0.417
  quintic:
    frequency: 1.86
    frequency_per_speed: -0.534
    double_support: 0.0218
    foot_rise: 0.0159
    rise_per_speed: 0.011
    apex: 0.512
    swing_peak: 1.36
    joint_speed: 1.08
    foot_pitch: -0.281
    heel_strike: 0.189
    foot_spread: 0.0
    clearance: 0.012
    crouch: 0.0
    crouch_per_speed: -0.0362
    bob: 0.00522
    trunk_pitch: 0.0
    pitch_per_speed: 0.113
    trunk_roll: -0.0314
    trunk_twist: 0.23
    arm_swing: 0.226
    pendulum: 2.07
    pressure_x: 0.002
    pressure_per_speed: -0.0387
    pressure_travel: 0.14
    pressure_y: -0.00883
    start_time: 0.3
  balance:
    enabled: true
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
    speed_gain: 0.2
    turn_gain: 0.3
    overreach: 0.25
  feed_forward:
    torque: 1.05
    speed: 0.729
    acceleration: 0.574

# The serial ports. docs/hardware.md adds the boards of the IMU and the feet.
bus:
  ports:
    main: {path: /dev/ttyUSB0, baud: 1000000, protocol: 1, adapter: usb}

# `surefoot tune --stand-up` finds the motions that get the robot up.
falls:
  stand_up: true
