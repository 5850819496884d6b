# For the pointer: lead Sigmaban by its hands, or lift the weight.
format: 1
seconds: 60
robots:
  - {robot: robots/wrists.yaml}
terrain:
  - {name: bench, box: [0.3, 0.5, 0.25], position: [0.55, 0, 0.125]}
objects:
  - {name: weight, cylinder: [0.04, 0.1], mass: 1.75, position: [0.55, 0, 0.3]}
