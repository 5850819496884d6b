# Sigmaban leans beyond its feet, onto a loose table.
format: 1
seconds: 6
robots:
  - robot: sigmaban
    moves:
      - seconds: 1.5
        to: {left_shoulder_pitch: -1.1, right_shoulder_pitch: -1.1, left_elbow: -0.6, right_elbow: -0.6}
      - seconds: 2
        to: {left_ankle_pitch: -0.9, right_ankle_pitch: -0.9}
objects:
  - name: table
    box: [0.3, 0.5, 0.02]
    mass: 2.0
    colour: [0.65, 0.45, 0.25]
    position: [0.37, 0, 0.25]
    parts:
      - {box: [0.03, 0.03, 0.24], mass: 0.25, position: [0.12, 0.22, -0.13]}
      - {box: [0.03, 0.03, 0.24], mass: 0.25, position: [0.12, -0.22, -0.13]}
      - {box: [0.03, 0.03, 0.24], mass: 0.25, position: [-0.12, 0.22, -0.13]}
      - {box: [0.03, 0.03, 0.24], mass: 0.25, position: [-0.12, -0.22, -0.13]}
