format: 1
extends: sigmaban
calibration: ../calibration.yaml
servo_models: {MX-64: servo.yaml}
twin:
  lag: 0.024
  wiring: 0.41
  floor_friction: 0.7
  spread: 0.5
  joints:
    left_knee: {backlash: 0.012, zero_offset: -0.004, friction_factor: 1.2}
  links:
    base_link:
      mass_factor: 1.05
      centre_shift: [0.002, 0, -0.001]
joints:
  left_knee: {zero: 0.031, direction: -1}
payloads:
  - link: base_link
    mass: 0.1
    box: [0.05, 0.05, 0.02]
    position: [-0.05, 0, 0.1]
