"""Twists, wrenches and 6x6 matrices, with the linear part first."""

from typing import TypeAlias

from surefoot.core.jit import inline, kernel
from surefoot.core.layout import Buffer
from surefoot.geometry.vectors import Mat, Vec, add, cross, dot, scale

Six: TypeAlias = tuple[Vec, Vec]

ZERO6 = ((0.0, 0.0, 0.0), (0.0, 0.0, 0.0))


@inline
def six(a: Buffer) -> Six:
    return (a[0], a[1], a[2]), (a[3], a[4], a[5])


@inline
def put6(a: Buffer, v: Six) -> None:
    a[0], a[1], a[2] = v[0]
    a[3], a[4], a[5] = v[1]


@inline
def row(m: Buffer, i: int) -> Six:
    return (m[i, 0], m[i, 1], m[i, 2]), (m[i, 3], m[i, 4], m[i, 5])


@inline
def put_row(m: Buffer, i: int, v: Six) -> None:
    m[i, 0], m[i, 1], m[i, 2] = v[0]
    m[i, 3], m[i, 4], m[i, 5] = v[1]


@inline
def add6(a: Six, b: Six) -> Six:
    return add(a[0], b[0]), add(a[1], b[1])


@inline
def scale6(k: float, a: Six) -> Six:
    return scale(k, a[0]), scale(k, a[1])


@inline
def add_scaled(a: Six, k: float, b: Six) -> Six:
    """Return a + k b."""
    return add6(a, scale6(k, b))


@inline
def dot6(a: Six, b: Six) -> float:
    return dot(a[0], b[0]) + dot(a[1], b[1])


@inline
def apply6(m: Buffer, v: Six) -> Six:
    """Return m v."""
    return (
        (dot6(row(m, 0), v), dot6(row(m, 1), v), dot6(row(m, 2), v)),
        (dot6(row(m, 3), v), dot6(row(m, 4), v), dot6(row(m, 5), v)),
    )


@inline
def cross_twist(twist: Six, other: Six) -> Six:
    """Return how fast a twist changes when it is carried by `twist`."""
    v, w = twist
    return add(cross(w, other[0]), cross(v, other[1])), cross(w, other[1])


@inline
def cross_wrench(twist: Six, wrench: Six) -> Six:
    """Return how fast a wrench or momentum changes when it is carried by `twist`."""
    v, w = twist
    return cross(w, wrench[0]), add(cross(v, wrench[0]), cross(w, wrench[1]))


@inline
def velocity_at(twist: Six, point: Vec) -> Vec:
    return add(twist[0], cross(twist[1], point))


@inline
def wrench_at(force: Vec, point: Vec) -> Six:
    return force, cross(point, force)


@inline
def put_inertia(m: Buffer, mass: float, centre: Vec, tensor: Mat) -> None:
    """Write the spatial inertia of a mass with this centre and this tensor about it."""
    x, y, z = scale(mass, centre)
    squared = dot((x, y, z), centre)
    put_row(m, 0, ((mass, 0.0, 0.0), (0.0, z, -y)))
    put_row(m, 1, ((0.0, mass, 0.0), (-z, 0.0, x)))
    put_row(m, 2, ((0.0, 0.0, mass), (y, -x, 0.0)))
    put_row(m, 3, ((0.0, -z, y), add(tensor[0], add((squared, 0.0, 0.0), scale(-x, centre)))))
    put_row(m, 4, ((z, 0.0, -x), add(tensor[1], add((0.0, squared, 0.0), scale(-y, centre)))))
    put_row(m, 5, ((-y, x, 0.0), add(tensor[2], add((0.0, 0.0, squared), scale(-z, centre)))))


@kernel
def invert6(source: Buffer, m: Buffer) -> None:
    """Write the inverse of a positive definite matrix to `m`, by Gauss-Jordan elimination."""
    for i in range(6):
        put_row(m, i, row(source, i))
    for k in range(6):
        inverse_pivot = 1.0 / m[k, k]
        m[k, k] = 1.0
        pivot_row = scale6(inverse_pivot, row(m, k))
        for i in range(6):
            factor = m[i, k]
            m[i, k] = 0.0
            put_row(m, i, add_scaled(row(m, i), -factor, pivot_row))
        put_row(m, k, pivot_row)
