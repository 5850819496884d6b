# Sigmaban on rubber soles, each with a heel pad and a toe pad.
format: 1
extends: sigmaban
feet:
  sole:
    layers:
      - {thickness: 0.004, young: 3.0e+6, poisson: 0.25}
      - thickness: 0.004
        young: 1.0e+6
        poisson: 0.25
        pads: [{x: [-0.063, -0.01]}, {x: [0.025, 0.063]}]
