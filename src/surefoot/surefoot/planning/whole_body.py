"""From a timeline of steps to the motion of every joint."""

import numpy as np
from scipy.spatial.transform import Rotation

from surefoot.core.arrays import Array
from surefoot.core.layout import Buffer
from surefoot.core.timing import CONTROL_PERIOD
from surefoot.motion.plans import Contact, Plan
from surefoot.planning.body import CAUTIOUS, UTMOST, Body, Frames
from surefoot.planning.feed_forward import about_centres, feed_forward, share_loads, shares_of
from surefoot.planning.setting import Setting
from surefoot.planning.smoothing import Samples, smoothed, spline_along
from surefoot.planning.timeline import Timeline
from surefoot.planning.watch import Watch

_KNOTS, _SAMPLES = 0.1, 0.03  # [s] apart, at a tempo of 1
_ROUNDS = 3
_SINGLE, _DOUBLE = 4.0, 0.2  # weights of the centre of pressure, with a limb in the air or none
_STYLED = 30.0  # the weight of CROC's own path, if it has a style
_BOUND = 1e-5  # [m]; a height that gave way by more is at a limit


def animate(setting: Setting, timeline: Timeline, styled: bool, watch: Watch) -> Frames:
    """Return the solved frames.

    Each round smooths the centre of mass with what the last one showed of the whole body: the
    heights at which a joint meets its limit, and the angular momentum of the limbs.
    """
    frames, (chosen, samples) = timeline.frames(), _samples(setting, timeline, styled)
    spline = spline_along(timeline.times, timeline.centres, _KNOTS * setting.tempo)
    wanted, resting = samples.anchors[:, 2].copy(), np.isin(chosen, (0, len(frames) - 1))
    for number in range(_ROUNDS):
        watch.look("whole body")
        probes = frames[chosen]
        probes.trunks["centre"][:, 2] = wanted
        setting.solve(probes, CAUTIOUS)
        samples.anchors[:, 2] = heights = np.where(resting, wanted, probes.trunks["height"])
        samples.lowest[:] = np.where(heights > wanted + _BOUND, heights, -np.inf)
        samples.highest[:] = np.where(heights < wanted - _BOUND, heights, np.inf)
        if number:
            samples.torques[:] = setting.body.efforts(frames)[0][chosen, 3:] / setting.robot.mass
        spline = smoothed(spline, samples, setting.rest[2])
        frames.trunks["centre"] = spline.at(timeline.times)[:, 0]
        setting.solve(frames, UTMOST, CONTROL_PERIOD)
    return frames


def plan_from(
    body: Body,
    frames: Frames,
    contacts: list[Contact],
    guide: Array,
    friction: float,
    loads: Array | None = None,
    velocities: Array | None = None,
) -> Plan:
    """Return solved frames as a plan, with its feed-forward. The last two make it a dynamic one."""
    body.locate(frames)
    trunks, velocities = frames.trunks, np.zeros((2, 2)) if velocities is None else velocities
    borne = share_loads(body, frames, contacts) if loads is None else about_centres(frames, loads)
    return Plan(
        friction=friction,
        guide=guide,
        contacts=contacts,
        roots=np.hstack([trunks["origin"], Rotation.from_matrix(trunks["R_found"]).as_quat()]),
        positions=frames.positions,
        goals=feed_forward(body, frames, borne, velocities)[1],
        centres=trunks["centre"].copy(),
        shares=shares_of(body.robot, borne),
        loads=loads,
        velocities=velocities,
    )


def _samples(setting: Setting, timeline: Timeline, styled: bool) -> tuple[Buffer, Samples]:
    """Return some frames, and what is asked there. A switch of contacts is in twice."""
    cones, centring, chosen = [], list[float](), list[int]()
    for first, last, cone, swings in timeline.phases():
        count = int((last - first) * CONTROL_PERIOD / (_SAMPLES * setting.tempo)) + 2
        own = np.unique(np.linspace(first, last, count).round().astype(int)).tolist()
        cones.append((cone, slice(len(chosen), len(chosen) + len(own))))
        centring += [_SINGLE if swings else _DOUBLE] * len(own)
        chosen += own
    anchors = timeline.centres[chosen]
    if not styled:
        anchors[:, 2] = timeline.cruising_heights()[chosen]
    return np.array(chosen), Samples(
        times=timeline.times[chosen],
        cones=cones,
        pressures=timeline.pressures()[chosen],
        centring=np.array(centring),
        anchors=anchors,
        anchoring=_STYLED * styled,
        lowest=np.full(len(chosen), -np.inf),
        highest=np.full(len(chosen), np.inf),
        torques=np.zeros_like(anchors),
    )
