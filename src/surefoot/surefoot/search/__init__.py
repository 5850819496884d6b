"""Optimisation on all cores."""
