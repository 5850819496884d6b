"""Gaits and motions that are found by search, in the simulator."""
