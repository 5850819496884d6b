"""When the bus begins its next cycle, on a computer that is too slow for 100 Hz."""

import math

_LONGEST_WAIT = 0.012  # [s] from a cycle's readings, for the goals that answer them


class CyclePacer:
    """Holds back a cycle that is due until the last one's goals have been written.

    Reading keeps the wire busy for most of a cycle. Goals that come just after a read has begun
    must wait for its end, and reach the servos a whole cycle later. Waiting for them avoids
    that, at the price of a lower rate. A controller that does not answer each cycle with that
    cycle's stamp is not waited for. Times are in [s], and stamps in [ns].
    """

    def __init__(self) -> None:
        self._stamp = self._previous_stamp = -1
        self._read_at = -math.inf
        self._is_answered = self._was_answered = self._is_held = False

    def note_readings(self, now: float, stamp: int) -> None:
        """Take note that a cycle's readings have been handed to the controller."""
        self._previous_stamp, self._stamp, self._read_at = self._stamp, stamp, now
        self._was_answered, self._is_answered, self._is_held = self._is_answered, False, False

    def may_begin(self, now: float) -> bool:
        """Tell whether a cycle that is due may begin. If not, it is held."""
        is_awaited = self._was_answered and not self._is_answered
        self._is_held = is_awaited and now - self._read_at < _LONGEST_WAIT
        return not self._is_held

    def note_goals(self, stamp: int) -> bool:
        """Take note that goals have been written. Tell whether a held cycle must begin now."""
        self._was_answered |= stamp == self._previous_stamp
        self._is_answered |= stamp == self._stamp
        return self._is_held and self._is_answered
