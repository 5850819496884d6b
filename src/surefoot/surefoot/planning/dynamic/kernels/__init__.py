"""The compiled parts of shaping a motion."""
