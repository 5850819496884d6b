"""A cycle waits a little for the goals of a controller that is late, and for no other."""

import pytest

from surefoot.bus.pacing import CyclePacer


@pytest.fixture
def pacer():
    """One whose controller has answered cycle 1, and has just been given cycle 2 at 1.0 s."""
    pacer = CyclePacer()
    pacer.note_readings(0.99, 1)
    assert not pacer.note_goals(1)
    pacer.note_readings(1.0, 2)
    return pacer


def test_a_prompt_controller_holds_nothing_back(pacer):
    assert not pacer.note_goals(2)
    assert pacer.may_begin(1.004)


def test_a_late_answer_begins_the_cycle_that_was_held(pacer):
    assert not pacer.may_begin(1.004)
    assert not pacer.note_goals(1)
    assert pacer.note_goals(2)


def test_a_controller_that_has_ended_is_waited_for_once(pacer):
    assert not pacer.may_begin(1.004)
    assert pacer.may_begin(1.014)
    pacer.note_readings(1.02, 3)
    assert pacer.may_begin(1.024)


def test_a_controller_without_stamps_is_never_waited_for():
    pacer = CyclePacer()
    for cycle in range(1, 5):
        assert pacer.may_begin(0.01 * cycle)
        pacer.note_readings(0.01 * cycle + 0.006, cycle)
        assert not pacer.note_goals(0)
