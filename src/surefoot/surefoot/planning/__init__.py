"""The contact planner: from a terrain and a goal to a validated motion."""
