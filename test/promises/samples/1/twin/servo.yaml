# From `surefoot identify servo`. In robot.yaml: servo_models: {MX-64: PATH/servo.yaml}
format: 1
servo: MX-64
constants: {torque_constant: 1.7127, resistance: 5.3116, armature: 0.014235, dry_friction: 0.059427, viscous_friction: 0.011781,
  stribeck_friction: 0.045669, stribeck_speed: 0.74403, load_friction: 0.078797, load_stribeck: 0.045312,
  load_squared: 0.0081728, heating: 0.0013504, cooling_time: 20.0, duty_per_radian: 0.158, max_duty: 0.9625,
  p_gain: 32.0, steps_per_turn: 4096.0, continuous_share: 0.2}
lag: 0.00866
offset: -0.0244
errors_deg: {fitted: 0.002}
