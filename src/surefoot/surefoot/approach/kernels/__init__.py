"""The approach's simulator and policies, compiled."""
