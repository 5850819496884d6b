"""Identification: a servo from pendulum logs, and a whole robot from its bags."""
