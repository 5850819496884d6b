"""Fitting a robot's flaws to what was measured from outside."""
