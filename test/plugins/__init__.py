"""Plugins for pytest, which test/conftest.py loads."""
