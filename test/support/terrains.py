"""Terrains for the planner."""

import numpy as np
import trimesh


def block(low, high):
    return trimesh.creation.box(bounds=[low, high]).triangles


def floor(*blocks, length=1.2, width=0.8):
    slab = block((-0.3, -width / 2, -0.05), (length, width / 2, 0))
    return np.concatenate([slab, *(block(*corners) for corners in blocks)])


def footholds(plan):
    return np.array([contact.T_world_sole[:3, 3] for contact in plan.contacts])
