"""Strong motions: drawn as splines, shaped by inverse dynamics, and proved in the simulator."""
