# Ten cubes stand still until a ball rolls in.
format: 1
seconds: 6
objects:
  - name: cube
    box: [0.1, 0.1, 0.1]
    mass: 0.3
    position: [0, 0, 0.05]
    repeat: {count: 10, step: [0, 0, 0.1]}
  - name: ball
    sphere: 0.09
    mass: 4
    colour: [0.8, 0.25, 0.2]
    position: [-3, 0.02, 0.09]
    velocity: [1.5, 0, 0]
    spin: [0, 16.7, 0]
