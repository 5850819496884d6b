# Soft soles close around grains of up to 3 mm.
format: 1
robots:
  - {robot: robots/soft_soles.yaml, command: [0.15, 0, 0]}
terrain:
  - {sphere: 0.006, position: [0.162, -0.10, -0.0041], repeat: {count: 16, step: [0.061, 0, 0]}}
  - {sphere: 0.006, position: [0.180, -0.06, -0.0043], repeat: {count: 16, step: [0.052, 0, 0]}}
  - {sphere: 0.006, position: [0.151, -0.02, -0.0047], repeat: {count: 16, step: [0.058, 0, 0]}}
  - {sphere: 0.006, position: [0.162, 0.02, -0.0050], repeat: {count: 16, step: [0.064, 0, 0]}}
  - {sphere: 0.006, position: [0.192, 0.06, -0.0040], repeat: {count: 16, step: [0.069, 0, 0]}}
  - {sphere: 0.006, position: [0.158, 0.10, -0.0043], repeat: {count: 16, step: [0.076, 0, 0]}}
