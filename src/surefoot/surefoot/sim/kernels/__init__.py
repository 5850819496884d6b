"""The compiled physics step. docs/architecture.md explains the method."""
