"""Compiled kernels that find contacts. The solver sees only the records that they write."""
