"""The choices of one call to the planner."""

from typing import Any, NamedTuple, get_args

from surefoot.core.errors import InputError, suggest
from surefoot.planning.croc import Form, Style
from surefoot.sim.choices import whole_number

_LONGEST = 86_400.0  # [s]


class Request(NamedTuple):
    """See `Planner.plan`."""

    seed: int
    style: Style
    form: Form


def checked_request(
    seed: int, time_limit: float, tolerance: float, style: Any, form: Any
) -> Request:
    """Return the request, if all of it makes sense."""
    if not 0.0 < time_limit <= _LONGEST:
        raise InputError(f"The time limit is {time_limit:g} s. Give over 0, up to {_LONGEST:.0f}.")
    if not 0.0 <= tolerance <= 10.0:
        raise InputError(f"The tolerance is {tolerance:g} m. Give from 0 to 10.")
    for name, choice, kind in (("style", style, Style), ("form", form, Form)):
        if choice not in get_args(kind):
            raise InputError(
                f"There is no {name} '{choice}'. {suggest(str(choice), get_args(kind))}"
            )
    return Request(whole_number(seed, "seed"), style, form)


def checked_friction(friction: float) -> float:
    """Return a coefficient, if soles can have it."""
    if not 0.05 <= friction <= 5.0:
        raise InputError(f"The friction is {friction:g}. Give from 0.05 to 5.")
    return float(friction)
