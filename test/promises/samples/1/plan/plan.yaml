format: 1
robot: sigmaban
body_hash: 62db4a56df5a
friction: 0.5
contacts:
- limb: left
  start: 0.0
  end: 0.56
  position: [0.0, 0.063, 0.0]
  orientation: [0.0, 0.0, 0.0, 1.0]
- limb: right
  start: 0.0
  end: 2.47
  position: [0.0, -0.063, 0.0]
  orientation: [0.0, 0.0, 0.0, 1.0]
- limb: left
  start: 1.35
  end: 3.82
  position: [0.04, 0.063, 0.0]
  orientation: [0.0, 0.0, 0.0, 1.0]
- limb: right
  start: 3.26
  end: 3.82
  position: [0.04, -0.063, 0.0]
  orientation: [0.0, 0.0, 0.0, 1.0]
guide:
- [0.0, 0.0, 0.0, 0.0]
- [0.0, 0.0, 0.0, 0.0]
- [0.0133, 0.0, 0.0, 0.0]
- [0.0267, 0.0, 0.0, 0.0]
- [0.04, 0.0, 0.0, 0.0]
- [0.04, 0.0, 0.0, 0.0]
