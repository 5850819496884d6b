format: 1
extends: quadruped
walk:
  limits: {turn: 2.447, turn_acceleration: 4.078}
  crawl:
    spin:
      servo_speed: 1.0
      efficiency: [1.0, 0.99, 0.99, 0.99]
      reverse_efficiency: [1.0, 0.99, 0.99, 0.99]
      waypoints:
        left_front:
          - {x: 0.0102, y: -0.0128, z: 0.0182, stance: false}
          - {x: -0.0152, y: 0.0157, z: 0.0182, stance: false}
          - {x: -0.0192, y: 0.0193, z: 0.0, stance: true}
          - {x: 0.0, y: 0.0, z: 0.0, stance: true}
          - {x: 0.0164, y: -0.0218, z: 0.0, stance: true}
        right_front:
          - {x: -0.0112, y: -0.0119, z: 0.0182, stance: false}
          - {x: 0.0134, y: 0.0172, z: 0.0182, stance: false}
          - {x: 0.0164, y: 0.0218, z: 0.0, stance: true}
          - {x: 0.0, y: 0.0, z: 0.0, stance: true}
          - {x: -0.0192, y: -0.0193, z: 0.0, stance: true}
        left_hind:
          - {x: 0.0112, y: 0.0119, z: 0.0182, stance: false}
          - {x: -0.0134, y: -0.0172, z: 0.0182, stance: false}
          - {x: -0.0164, y: -0.0218, z: 0.0, stance: true}
          - {x: 0.0, y: 0.0, z: 0.0, stance: true}
          - {x: 0.0192, y: 0.0193, z: 0.0, stance: true}
        right_hind:
          - {x: -0.0102, y: 0.0128, z: 0.0182, stance: false}
          - {x: 0.0152, y: -0.0157, z: 0.0182, stance: false}
          - {x: 0.0192, y: -0.0193, z: 0.0, stance: true}
          - {x: 0.0, y: 0.0, z: 0.0, stance: true}
          - {x: -0.0164, y: 0.0218, z: 0.0, stance: true}
