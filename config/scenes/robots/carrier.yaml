# Sigmaban with its forearms held out, and still.
format: 1
extends: sigmaban
joints:
  left_shoulder_pitch: {stand: -0.45}
  right_shoulder_pitch: {stand: -0.45}
  left_shoulder_roll: {stand: 0.05}
  right_shoulder_roll: {stand: -0.05}
  left_elbow: {stand: -1.7}
  right_elbow: {stand: -1.7}
walk:
  quintic: {arm_swing: 0}
