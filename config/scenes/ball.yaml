# Sigmaban dribbles a size 1 football over artificial grass.
format: 1
ground: grass
materials:
  grass: {rolling_friction: 0.03}
  leather: {friction: 0.5, restitution: 0.7}
robots:
  - {robot: sigmaban, command: [0.25, 0, 0]}
objects:
  - name: ball
    sphere: 0.07
    hollow: true
    mass: 0.2
    material: leather
    colour: [0.95, 0.95, 0.95]
    position: [0.5, 0.06, 0.4]
