"""Slow reference methods for the contact solver, after Chardonnet's thesis (2009)."""

import math

import numpy as np


def point_map(arm):
    """Return the map from a twist to the velocity of a point."""
    return np.hstack([np.eye(3), np.cross(arm, np.eye(3))])


class Articulated:
    """Featherstone's inertias of one floating tree, from its bodies' records."""

    def __init__(self, bodies):
        self.parents, self.S = bodies["parent"], bodies["S"]
        inertias = bodies["rigid_inertia"].copy()
        self.H, self.D = np.zeros_like(self.S), np.ones(len(bodies))
        for i in range(len(bodies) - 1, 0, -1):
            self.H[i] = inertias[i] @ self.S[i]
            self.D[i] = self.S[i] @ self.H[i]
            inertias[self.parents[i]] += inertias[i] - np.outer(self.H[i], self.H[i]) / self.D[i]
        self.root = np.linalg.inv(inertias[0])

    def path(self, body):
        return [*self.path(self.parents[body]), body] if body else [0]

    def respond(self, body, wrench):
        torques, twists = np.zeros(len(self.S)), np.zeros_like(self.S)
        for i in self.path(body)[:0:-1]:
            torques[i] = self.S[i] @ wrench
            wrench = wrench - self.H[i] * torques[i] / self.D[i]
        twists[0] = self.root @ wrench
        for i in range(1, len(twists)):
            carried = twists[self.parents[i]]
            twists[i] = carried + self.S[i] * (torques[i] - self.H[i] @ carried) / self.D[i]
        return twists

    def per_point(self, points):
        """Return the Delassus matrix of (body, arm) pairs, from three passes for each."""
        passes = [self.respond(body, unit) for body, arm in points for unit in point_map(arm)]
        return np.array([np.concatenate([point_map(r) @ t[b] for b, r in points]) for t in passes])

    def chang_khatib(self, points):
        """Return the same, from each pair's nearest common ancestor."""
        T = [np.eye(6) - np.outer(S, H) / D for S, H, D in zip(self.S, self.H, self.D, strict=True)]
        own = [self.root]
        for i in range(1, len(T)):
            own.append(
                np.outer(self.S[i], self.S[i]) / self.D[i] + T[i] @ own[self.parents[i]] @ T[i].T
            )

        def between(a, b):
            if a == b:
                return own[a]
            return T[a] @ between(self.parents[a], b) if a > b else between(b, a).T

        return np.block(
            [[point_map(r) @ between(a, b) @ point_map(s).T for b, s in points] for a, r in points]
        )


def lemke(M, q):
    """Return z >= 0 such that M z + q >= 0, and one of each pair is zero."""
    n = len(q)
    if q.min() >= 0:
        return np.zeros(n)
    table, basis = np.hstack([np.eye(n), -M, -np.ones((n, 1)), q[:, None]]), list(range(n))
    entering, row = 2 * n, int(q.argmin())
    for _ in range(100 * n):
        pivot = table[row] / table[row, entering]
        table -= np.outer(table[:, entering], pivot)
        table[row], leaving, basis[row] = pivot, basis[row], entering
        if leaving == 2 * n:
            solution = np.zeros(2 * n)
            solution[basis] = table[:, -1]
            return solution[n:]
        entering = (leaving + n) % (2 * n)
        [rows] = np.nonzero(table[:, entering] > 1e-10)
        row = rows[(table[rows, -1] / table[rows, entering]).argmin()]
    raise AssertionError("Lemke's algorithm cycles.")


def faceted_impulses(W, free, friction, facets):
    """Return the impulses (x, y, z) of points on level ground, whose cones are pyramids."""
    count, angles = len(free) // 3, np.linspace(0, math.tau, facets, endpoint=False)
    directions = np.vstack(
        [(0, 0, 1), np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])]
    )
    D = np.kron(np.eye(count), directions)
    sliding = np.kron(np.eye(count), np.r_[0, np.ones(facets)][:, None])
    cone = np.kron(np.eye(count), np.r_[friction, -np.ones(facets)])
    M = np.block([[D @ W @ D.T + 1e-7 * np.eye(len(D)), sliding], [cone, np.zeros((count, count))]])
    nudges = 1e-9 * np.random.default_rng(0).random(len(M))  # against ties
    return D.T @ lemke(M, np.r_[D @ free, np.zeros(count)] + nudges)[: len(D)]
