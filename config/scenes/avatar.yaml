# A person of 70 kg stretches. Waist, shoulders, wrists, hips and ankles are spherical joints.
format: 1
seconds: 8
objects:
  - name: avatar
    box: [0.18, 0.3, 0.16]
    mass: 11
    colour: [0.85, 0.65, 0.5]
    position: [0, 0, 0.95]
    self_collision: true
    moves:
      - {seconds: 2, to: {left_arm: [1.5, 0, 0], right_arm: [-1.5, 0, 0]}}
      - {seconds: 2, to: {left_arm: [2.8, 0, 0], right_arm: [-2.8, 0, 0], chest: [0, 0, 0.5]}}
      - seconds: 2
        to: {left_arm: [0, -1.2, 0], right_arm: [0, -1.2, 0], left_forearm: -1, right_forearm: -1, chest: [0, 0, 0]}
    parts:
      - name: chest
        box: [0.19, 0.33, 0.38]
        mass: 24
        colour: [0.25, 0.45, 0.7]
        position: [0, 0, 0.29]
        joint: {kind: ball, at: [0, 0, 0.09], stiffness: 1500, damping: 80}
      - {name: head, sphere: 0.1, mass: 5.2, position: [0, 0, 0.61], parent: chest}
      - name: left_arm
        capsule: [0.04, 0.2]
        mass: 2.0
        position: [0, 0.22, 0.3]
        parent: chest
        joint: {kind: ball, at: [0, 0.22, 0.44], stiffness: 150, damping: 10}
      - name: left_forearm
        capsule: [0.035, 0.18]
        mass: 1.2
        position: [0, 0.22, 0.03]
        parent: left_arm
        joint: {kind: hinge, at: [0, 0.22, 0.16], axis: [0, 1, 0], limits: [-2.5, 0], stiffness: 80, damping: 4}
      - name: left_hand
        box: [0.08, 0.03, 0.12]
        mass: 0.4
        position: [0, 0.22, -0.16]
        parent: left_forearm
        joint: {kind: ball, at: [0, 0.22, -0.1], stiffness: 10, damping: 0.5}
      - name: left_thigh
        capsule: [0.065, 0.28]
        mass: 7.0
        position: [0, 0.09, -0.26]
        joint: {kind: ball, at: [0, 0.09, -0.05], stiffness: 2000, damping: 100}
      - name: left_shin
        capsule: [0.05, 0.3]
        mass: 3.3
        position: [0, 0.09, -0.67]
        parent: left_thigh
        joint: {kind: hinge, at: [0, 0.09, -0.47], axis: [0, 1, 0], limits: [0, 2.4], stiffness: 2000, damping: 100}
      - name: left_foot
        box: [0.26, 0.1, 0.06]
        mass: 1.0
        position: [0.04, 0.09, -0.92]
        parent: left_shin
        joint: {kind: ball, at: [0, 0.09, -0.88], stiffness: 2000, damping: 100}
      - name: right_arm
        capsule: [0.04, 0.2]
        mass: 2.0
        position: [0, -0.22, 0.3]
        parent: chest
        joint: {kind: ball, at: [0, -0.22, 0.44], stiffness: 150, damping: 10}
      - name: right_forearm
        capsule: [0.035, 0.18]
        mass: 1.2
        position: [0, -0.22, 0.03]
        parent: right_arm
        joint: {kind: hinge, at: [0, -0.22, 0.16], axis: [0, 1, 0], limits: [-2.5, 0], stiffness: 80, damping: 4}
      - name: right_hand
        box: [0.08, 0.03, 0.12]
        mass: 0.4
        position: [0, -0.22, -0.16]
        parent: right_forearm
        joint: {kind: ball, at: [0, -0.22, -0.1], stiffness: 10, damping: 0.5}
      - name: right_thigh
        capsule: [0.065, 0.28]
        mass: 7.0
        position: [0, -0.09, -0.26]
        joint: {kind: ball, at: [0, -0.09, -0.05], stiffness: 2000, damping: 100}
      - name: right_shin
        capsule: [0.05, 0.3]
        mass: 3.3
        position: [0, -0.09, -0.67]
        parent: right_thigh
        joint: {kind: hinge, at: [0, -0.09, -0.47], axis: [0, 1, 0], limits: [0, 2.4], stiffness: 2000, damping: 100}
      - name: right_foot
        box: [0.26, 0.1, 0.06]
        mass: 1.0
        position: [0.04, -0.09, -0.92]
        parent: right_shin
        joint: {kind: ball, at: [0, -0.09, -0.88], stiffness: 2000, damping: 100}
