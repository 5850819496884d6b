"""Compiled kinematics and dynamics of a whole motion."""
