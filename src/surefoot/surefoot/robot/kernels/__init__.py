"""Compiled kinematics and dynamics, for the control tick."""
