"""Scene files: what they say, and the bodies and scenery that they make."""
