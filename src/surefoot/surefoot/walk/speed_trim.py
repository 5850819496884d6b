"""What must be added to a command for the robot to walk at it, despite slip and bent parts."""

from surefoot.core.records import Command
from surefoot.robot.walk_config import WalkConfig
from surefoot.walk.limits import STILL

_MOST = 0.25  # of each limit; a robot that is held back must not wind up


class SpeedTrim:
    """An integrator on each axis, which takes one measurement a step."""

    def __init__(self) -> None:
        self._trim = STILL

    def learn(self, command: Command, measured: Command, config: WalkConfig) -> None:
        """Take the velocity that a step was meant to have, and the one that it had."""
        limits, gain = config.limits, config.balance.speed_gain
        bounds = (_MOST * limit for limit in (limits.forward, 2 * limits.sideways, limits.turn))
        axes = zip(self._trim, command, measured, bounds, strict=True)
        vx, vy, wz = (min(max(t + gain * (c - m), -b), b) for t, c, m, b in axes)
        # At its top speed, longer steps only make a robot that lags trip.
        room = (1.0 + config.balance.overreach) * limits.forward - command.vx
        self._trim = Command(min(vx, room), vy, wz)

    def applied_to(self, command: Command) -> Command:
        """Return the velocity to plan steps for."""
        if command == STILL:
            return STILL
        return Command(*(value + trim for value, trim in zip(command, self._trim, strict=True)))
