# Sigmaban walks blindly down steps of 1 cm. docs/formats.md explains each key.
format: 1
seconds: 14
robots:
  - {robot: sigmaban, position: [0, 0, 0.04], command: [0.15, 0, 0]}
terrain:
  - {name: landing, box: [0.8, 1.2, 0.04], position: [0, 0, 0.02]}
  - name: step
    box: [0.3, 1.2, 0.03]
    position: [0.55, 0, 0.015]
    repeat: {count: 3, step: [0.3, 0, -0.01]}
