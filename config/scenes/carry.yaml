# Sigmaban walks with a loose box across its forearms.
format: 1
robots:
  - {robot: robots/carrier.yaml, command: [0.1, 0, 0]}
objects:
  - {name: box, box: [0.07, 0.32, 0.07], mass: 0.15, colour: [0.8, 0.6, 0.35], position: [0.15, 0, 0.39]}
