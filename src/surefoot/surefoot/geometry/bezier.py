"""Bezier curves over u from 0 to 1, as matrices that act on their control points."""

from functools import cache
from math import comb

import numpy as np
from numpy.typing import ArrayLike

from surefoot.core.arrays import Array, frozen


def sampling(degree: int, u: ArrayLike) -> Array:
    """Return the matrix that gives the curve's points at each `u`."""
    at, i = np.asarray(u, np.float64)[:, None], np.arange(degree + 1)
    return np.asarray(_binomials(degree) * at**i * (1.0 - at) ** (degree - i))


@cache
def derivative(degree: int, order: int = 1) -> Array:
    """Return the matrix that gives the control points of a derivative by u."""
    first = degree * np.diff(np.eye(degree + 1), axis=0)
    return frozen(first if order == 1 else derivative(degree - 1, order - 1) @ first)


@cache
def product(left: int, right: int) -> Array:
    """Return weights (k, i, j): point k of a product is the sum of weight x left i x right j."""
    weights = np.zeros((left + right + 1, left + 1, right + 1))
    for i, j in np.ndindex(left + 1, right + 1):
        weights[i + j, i, j] = comb(left, i) * comb(right, j) / comb(left + right, i + j)
    return frozen(weights)


@cache
def energy(degree: int, order: int) -> Array:
    """Return E, such that P' E P is the integral of a derivative's square."""
    D = derivative(degree, order)
    return frozen(D.T @ product(degree - order, degree - order).mean(axis=0) @ D)


def piece(degree: int, start: float, end: float) -> Array:
    """Return the matrix that gives the control points of the part from `start` to `end`."""
    rows = []
    for k in range(degree + 1):
        points = np.eye(degree + 1)
        for u in [start] * (degree - k) + [end] * k:  # De Casteljau's steps, with two values
            points = (1.0 - u) * points[:-1] + u * points[1:]
        rows.append(points[0])
    return np.array(rows)


def ease(u: Array) -> Array:
    """Go from 0 to 1 as `u` does, with no speed or acceleration at the ends; constant outside."""
    s = np.clip(u, 0.0, 1.0)
    return np.asarray(s**3 * (10.0 + s * (6.0 * s - 15.0)))


@cache
def _binomials(degree: int) -> Array:
    return frozen([comb(degree, i) for i in range(degree + 1)])
