"""Timed joint motions, and playing them."""
