"""The compiled parts of the planner."""
