"""Logs of a known servo, from its equations in docs/architecture.md in steps of 0.2 ms."""

import json
import math

import numpy as np

TRUE = {"torque_constant": 1.5, "resistance": 4.4, "armature": 0.014, "dry_friction": 0.06}
TRUE |= {"viscous_friction": 0.02, "load_friction": 0.15}
MASS, LENGTH, LAG = 1.2, 0.15, 0.008


def goal_at(time, shape):
    return (math.sin(1.5 * time * time), 1.2 * math.sin(1.7 * time) + 0.3 * math.sin(7 * time))[
        shape
    ]


def entries(kp, shape=0, seconds=3.0, off_from=math.inf):
    kt, R, armature, dry, viscous, loaded = TRUE.values()
    inertia, dt, position, speed, load, rows = MASS * LENGTH**2, 2e-4, 0.0, 0.0, 0.0, []
    for step in range(round(seconds / dt)):
        time, sent = step * dt, 25 * dt * max((step - round(LAG / dt)) // 25, 0)
        if step % 25 == 0:
            rows.append((round(time, 6), goal_at(time, shape), position, time < off_from))
        duty = min(max(0.158 * kp * (goal_at(sent, shape) - position), -0.9625), 0.9625)
        torque = kt * (12.0 * duty - kt * speed) / R * (time < off_from)
        gravity = MASS * 9.81 * LENGTH * math.sin(position)
        free = speed + dt * (torque - gravity - viscous * speed) / (inertia + armature)
        braked = dt * (dry + loaded * abs(torque + load)) / (inertia + armature)
        faster = math.copysign(max(abs(free) - braked, 0.0), free)
        load, speed = gravity + inertia * (faster - speed) / dt, faster
        position += dt * speed
    return rows


def write_log(path, kp, **options):
    keys = "timestamp", "goal_position", "position", "torque_enable"
    rows = [dict(zip(keys, row, strict=True)) for row in entries(kp, **options)]
    facts = {"mass": MASS, "length": LENGTH, "kp": kp, "vin": 12, "motor": "mx64"}
    path.write_text(json.dumps(facts | {"entries": rows}))
    return path


def error_in(path):
    """Return the mean error [deg] in a file of predictions."""
    rows = np.genfromtxt(path, delimiter=",", names=True)
    return np.degrees(np.abs(rows["measured"] - rows["predicted"]).mean())
