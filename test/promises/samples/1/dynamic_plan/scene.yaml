format: 1
ground: false
materials:
  terrain: {friction: 0.5}
robots:
- robot: sigmaban
  position: [0.017, 0.0, 0.0]
  yaw: 0.0
terrain:
- {name: terrain, mesh: terrain.stl, material: terrain}
