"""A motion is of no use until it has been checked, so its search cannot end early."""

from collections.abc import Callable

from surefoot.core.errors import SynthesisError


def insist(goes_on: Callable[[float], bool], share: float) -> bool:
    """Report the share that is done. Return True, or raise if the user wants no more."""
    if not goes_on(share):
        raise SynthesisError("Stopped before the motion was checked, so nothing is written.")
    return True
