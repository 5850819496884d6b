"""Terrain for the benchmarks and the tests."""

import numpy as np

from surefoot.core.arrays import Array


def height_field(heights: Array, cell: float) -> Array:
    """Return the triangles over a grid that is centred on the origin."""
    x, y = (cell * (np.arange(n) - (n - 1) / 2) for n in heights.shape)
    p = np.dstack([*np.meshgrid(x, y, indexing="ij"), heights])
    a, b, c, d = p[:-1, :-1], p[1:, :-1], p[1:, 1:], p[:-1, 1:]
    return np.stack([a, b, c, a, c, d], axis=2).reshape(-1, 3, 3)
