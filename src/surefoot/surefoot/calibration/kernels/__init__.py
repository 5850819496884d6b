"""Compiled parts of the calibrations."""
