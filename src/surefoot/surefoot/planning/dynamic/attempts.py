"""One attempt at a dynamic plan: a guide with times, contacts along it, and the whole body."""

import math

import numpy as np

from surefoot.core.errors import PlanningError
from surefoot.core.records import GRAVITY
from surefoot.motion.plans import Plan
from surefoot.planning import ends
from surefoot.planning.body import Body
from surefoot.planning.dynamic.curves import Rows
from surefoot.planning.dynamic.demands import margins_of
from surefoot.planning.dynamic.equations import Equations
from surefoot.planning.dynamic.gait import Gait, Rhythm
from surefoot.planning.dynamic.hands import with_hands
from surefoot.planning.dynamic.kernels.layout import ROOT
from surefoot.planning.dynamic.legs import legs_through, with_stops
from surefoot.planning.dynamic.mechanism import mechanism_of
from surefoot.planning.dynamic.objective import Objective
from surefoot.planning.dynamic.route import Route
from surefoot.planning.dynamic.schedule import Schedule
from surefoot.planning.dynamic.shaping import Shaping
from surefoot.planning.dynamic.tasks import tasks_of
from surefoot.planning.dynamic.timed_guide import Choices, Mark, Stretch, Timing
from surefoot.planning.feed_forward import moving_ends
from surefoot.planning.guide import GuideSearch
from surefoot.planning.request import Request, Waypoint
from surefoot.planning.setting import Setting, Stance
from surefoot.planning.validator import find_faults
from surefoot.planning.watch import Watch, failure
from surefoot.planning.whole_body import plan_from

_ROOMS = (0.08, 0.02, 0.15, 0.0)  # leg lengths around the trunk, in turn
_SPEEDS = (1.0, 1.0, 0.65)  # shares of the robot's own
_NARROW, _WIDE = 0.8, 1.6  # windows
_LAUNCH_ANGLE = 0.6  # [rad]
_SAMPLES = 400  # of the first guides
_REST, _HANDS_REST = 2.2, 6.0  # beats of standing at each end; the same, for arms to come and go
_LONGEST = 12_000  # rows


def attempt(
    setting: Setting,
    body: Body,
    stances: tuple[Stance, Stance],
    request: Request,
    number: int,
    watch: Watch,
) -> Plan:
    """Return a valid plan, or raise a PlanningError. Later attempts vary more."""
    random = np.random.default_rng([request.seed, number])
    stretches = _stretches(setting, stances, request, number, random, watch)
    watch.look("contacts")
    schedule = _schedule(setting, stretches, request, number, random)
    if number % 2 and not request.hands:  # swinging the arms helps, but takes twice as long
        schedule = schedule._replace(swung=tuple(range(len(body.tips))))
    shaping = Shaping(setting, body, schedule, stances, request.velocities, watch)
    shaping.place_contacts()
    frames, loads = shaping.motion()
    schedule = shaping.schedule
    contacts = sorted((touch.contact for touch in schedule.touches), key=lambda c: c.start)
    guide = np.vstack([schedule.poses[:-1:5], schedule.poses[-1:]])
    plan = plan_from(body, frames, contacts, guide, request.friction, loads, request.velocities)
    watch.look("validation")
    if (fault := next(find_faults(body, setting.terrain, plan), None)) is not None:
        words = f"{fault}. Ease that place, or choose another goal."
        raise failure("validation", schedule.poses[fault.row], words)
    return plan


def load_kernels(setting: Setting, body: Body) -> None:
    """Call each once, so that compiling takes nothing from a time limit."""
    mechanism = mechanism_of(body, {0})
    tasks = tasks_of(body, setting.terrain, Schedule(np.zeros((1, 4)), [], {}), 0.0)
    objective = Objective(body, mechanism, setting.terrain.mesh, tasks, margins_of(setting, 1.0))
    curve = Rows(np.zeros((1, ROOT + len(mechanism.joints))), np.zeros(1, np.int64))
    basis = curve.basis(np.zeros(0))
    objective.cost(
        basis.states(curve.coefficients), Equations(basis, curve.coefficients.shape, None)
    )


def _stretches(
    setting: Setting,
    stances: tuple[Stance, Stance],
    request: Request,
    number: int,
    random: np.random.Generator,
    watch: Watch,
) -> list[Stretch]:
    """Return the guide, with its times."""
    leap = (setting.config.launch_speed * setting.size) ** 2 / GRAVITY
    room, (first, last) = _ROOMS[number % len(_ROOMS)] * setting.size, stances
    search = GuideSearch(setting, random, room, leap, request.hands)
    start = Waypoint(ends.pose_of(first), request.velocities[0])
    goal = Waypoint(ends.pose_of(last), request.velocities[1])
    ways = with_stops(setting, search, [start, *request.via, goal])
    parts = legs_through(setting, search, ways, _SAMPLES * (1 + number), watch)
    route = Route(setting, search, np.vstack([parts[0][:1], *(part[1:] for part in parts)]))
    *passed, length = route.distances[np.cumsum([len(part) - 1 for part in parts])]
    marks = [Mark(0.0, request.velocities[0], first.soles)]
    for distance, way in zip(passed, ways[1:-1], strict=True):
        if way.velocity is not None:
            marks.append(Mark(distance, way.velocity, asked=any(way is w for w in request.via)))
    marks.append(Mark(length, request.velocities[1], last.soles))
    speed, angle = np.exp(_spread(number) * random.normal(size=2))
    choices = Choices(speed * _SPEEDS[number % len(_SPEEDS)], _LAUNCH_ANGLE * angle, _NARROW)
    try:
        return Timing(setting, search, route, choices).stretches(marks)
    except PlanningError:  # a place on which it could never balance may yet be passed in one step
        return Timing(setting, search, route, choices._replace(window=_WIDE)).stretches(marks)


def _schedule(
    setting: Setting,
    stretches: list[Stretch],
    request: Request,
    number: int,
    random: np.random.Generator,
) -> Schedule:
    """Return the contacts of feet and hands."""
    before, after = _REST, _HANDS_REST if request.hands else _REST
    hurried, going_on = moving_ends(request.velocities)
    spread, rests = _spread(number), (0.0 if hurried else before, 0.0 if going_on else after)
    rhythm = Rhythm(math.exp(spread * random.normal()), spread, rests)
    schedule = Gait(setting, rhythm, random).schedule(stretches)
    if len(schedule.poses) > _LONGEST:
        words = "A dynamic plan lasts two minutes at most. Choose a nearer goal."
        raise failure("contacts", schedule.poses[_LONGEST], words)
    return with_hands(setting, schedule, random, hurried) if request.hands else schedule


def _spread(number: int) -> float:
    return min(0.04 + 0.05 * number, 0.25)
