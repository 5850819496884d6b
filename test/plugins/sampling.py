"""The marker `sampled(count)`: that many cases of a test are quick, and the others are `slow`."""

import zlib
from collections import Counter, defaultdict

import pytest


@pytest.hookimpl(tryfirst=True)  # before `-m` selects by marker
def pytest_collection_modifyitems(items):
    cases_by_test = defaultdict(list)
    for item in items:
        if marker := item.get_closest_marker("sampled"):
            # Each way of starting a graph is sampled alone, since a machine may lack one of them.
            launcher = item.callspec.params.get("start")
            cases_by_test[item.path, item.originalname, launcher, marker.args[0]].append(item)
    uses_by_file = defaultdict(Counter)
    for (path, _, launcher, count), cases in cases_by_test.items():
        for case in _left_out(cases, count, uses_by_file[path, launcher]):
            case.add_marker(pytest.mark.slow)


def _left_out(cases, count, uses_in_file):
    """Pick `count` cases that cover as many values of each parameter as they can. Return the rest.

    Among equal cases, it prefers values that the file's earlier tests have not used, so tests
    with one case each take the protocols, say, in turn. A hash of the name breaks the last ties:
    it favours no position, and every worker and every run computes the same.

    Args:
        cases: All items of one test.
        count: How many to pick.
        uses_in_file: How often each (parameter, value) has been picked. The new picks are added.
    """
    remaining, uses_in_test = list(cases), Counter()

    def staleness(case):
        values = _values(case)
        return (
            sum(uses_in_test[value] for value in values),
            sum(uses_in_file[value] for value in values),
            zlib.crc32(case.name.encode()),
        )

    for _ in range(min(count, len(cases))):
        picked = min(remaining, key=staleness)
        remaining.remove(picked)
        uses_in_test.update(_values(picked))
        uses_in_file.update(_values(picked))
    return remaining


def _values(case):
    return [(name, repr(value)) for name, value in case.callspec.params.items()]
