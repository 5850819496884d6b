"""Splines and Bezier curves, against SciPy's."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.interpolate import BPoly

from support.kernels import compiled
from surefoot.geometry import bezier
from surefoot.geometry.quintics import spline
from surefoot.geometry.splines import hermite

VALUES, SHARES = st.floats(-10, 10), st.floats(0, 1)
POINTS = st.lists(VALUES, min_size=3, max_size=9).map(np.array)


@compiled
def evaluate(knots, time):
    return spline(knots, time)


@given(
    arrays(float, 4, elements=st.floats(0.01, 3)), arrays(float, (4, 3), elements=VALUES), SHARES
)
def test_a_quintic_spline_meets_its_knots_and_is_scipys_between(gaps, states, share):
    times = gaps.cumsum()
    knots, curve = np.column_stack([times, states]), BPoly.from_derivatives(times, states)
    for time in (*times, times[0] + share * np.ptp(times)):
        expected = [float(curve(time, order)) for order in range(3)]
        assert evaluate(knots, time) == pytest.approx(expected, rel=1e-6, abs=1e-6)
    assert evaluate(knots, -1.0) + evaluate(knots, 99.0) == (*states[0], *states[-1])


@given(arrays(float, (2, 2), elements=VALUES), SHARES)
def test_a_cubic_is_scipys(ends, share):
    expected = BPoly.from_derivatives([0, 1], ends)(share)
    assert hermite(share, *ends.T.ravel()) == pytest.approx(expected, abs=1e-9)


@given(POINTS, SHARES, SHARES, SHARES)
def test_a_bezier_curves_pieces_derivatives_and_products(points, start, end, u):
    degree, curve = len(points) - 1, BPoly(points[:, None], [0, 1])

    def at(controls):
        return pytest.approx((bezier.sampling(len(controls) - 1, [u]) @ controls)[0], abs=1e-8)

    assert curve(start + u * (end - start)) == at(bezier.piece(degree, start, end) @ points)
    assert curve(u, 2) == at(bezier.derivative(degree, 2) @ points)
    assert curve(u) ** 2 == at(bezier.product(degree, degree) @ points @ points)
