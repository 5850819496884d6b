format: 1
seconds: 3
materials:
  rubber: {friction: 1.0, restitution: 0.7}
robots:
  - {robot: sigmaban, command: [0.2, 0, 0], wear: 2}
terrain:
  - {box: [0.5, 1, 0.01], position: [1, 0, 0.005]}
  - {mesh: wedge.obj, position: [0, 1, 0]}
objects:
  - {name: ball, sphere: 0.07, mass: 0.2, material: rubber, position: [0.5, 0, 0.3]}
  - name: gate
    box: [0.1, 0.1, 0.4]
    mass: 1
    fixed: true
    position: [0, -1, 0.2]
    parts:
      - name: leaf
        box: [0.3, 0.02, 0.2]
        mass: 0.2
        position: [0.21, 0, 0]
        joint: {kind: hinge, limits: [-1, 1], stiffness: 0.5}
