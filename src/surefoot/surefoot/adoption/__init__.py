"""Writing a robot.yaml for a URDF."""
