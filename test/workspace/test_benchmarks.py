"""`make bench` fails on a figure that is worse than its floor, and only lists an open goal."""

import ast
import math
import sys
from types import ModuleType

import pytest

from bench.__main__ import BENCHMARKS, main
from bench.figures import Bounds, Figure, at_least, at_most
from support.robots import ROOT

FALLS = {"floor": at_most(5), "goal": at_most(0)}
STANDING = {"floor": at_least(88), "goal": at_least(95)}
COVERAGE = {"floor": Bounds(85, 99.5), "goal": Bounds(90, 99)}


@pytest.fixture
def run_bench(monkeypatch, capsys):
    """Return a function that runs the command on given figures, for its status and output."""

    def run(**figures_by_benchmark):
        for name, figures in figures_by_benchmark.items():
            module = ModuleType(name, "Its title.")
            module.measure = figures.copy
            monkeypatch.setitem(sys.modules, f"bench.{name}", module)
        monkeypatch.setattr(sys, "argv", ["bench", *figures_by_benchmark])
        with pytest.raises(SystemExit) as ending:
            main()
        return ending.value.code, capsys.readouterr().out

    return run


@pytest.mark.parametrize(
    ("bounds", "value", "status", "is_listed"),
    [
        (FALLS, 0, 0, False),
        (FALLS, 1, 0, True),
        (FALLS, 5, 0, True),
        (FALLS, 6, 1, False),
        (STANDING, 95, 0, False),
        (STANDING, 88, 0, True),
        (STANDING, 87.9, 1, False),
        (COVERAGE, 84, 1, False),
        (COVERAGE, 95, 0, False),
        (COVERAGE, 99.2, 0, True),
        (COVERAGE, 100, 1, False),
        ({"goal": at_most(0)}, 20, 0, True),
        ({}, 1e9, 0, False),
        ({}, math.nan, 1, False),
        (FALLS, math.nan, 1, False),
    ],
)
def test_a_broken_floor_fails_and_an_open_goal_is_listed(
    run_bench, bounds, value, status, is_listed
):
    code, printed = run_bench(walking=[Figure("Something", value, **bounds)])
    assert code == status
    assert ("worse than their floors" in printed) == bool(status)
    assert ("Goals that are not met yet" in printed) == is_listed


def test_all_benchmarks_run_after_a_failure_and_the_summary_names_each_row(run_bench):
    walking = [
        Figure("Backward", 1.0),
        Figure("    error", 2.0),
        Figure("Forward", 1.0),
        Figure("    falls", 6, "of 20", **FALLS),
    ]
    code, printed = run_bench(walking=walking, balance=[Figure("Stands", 93, "%", **STANDING)])
    assert code == 1
    assert printed.splitlines()[-5:] == [
        "Goals that are not met yet:",
        "  balance: Stands: 93 % (floor >= 88: held; goal >= 95: not yet)",
        "",
        "FAILED. These are worse than their floors:",
        "  walking: Forward / falls: 6 of 20 (floor <= 5: BROKEN; goal <= 0: not yet)",
    ]


def test_every_benchmark_is_listed_and_has_its_section_in_the_manual():
    written = {path.stem for path in ROOT.glob("bench/*.py") if "def measure(" in path.read_text()}
    assert set(BENCHMARKS) == written
    manual = (ROOT / "docs/benchmarks.md").read_text().splitlines()
    assert [name for name in BENCHMARKS if f"## {name}" not in manual] == []


def test_the_benchmarks_give_figures_only_fields_that_exist():
    """Most of them run for minutes before they make their first figure."""
    unknown = {
        (path.name, keyword.arg)
        for path in ROOT.glob("bench/*.py")
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "Figure"
        for keyword in node.keywords
        if keyword.arg not in (*Figure._fields, None)
    }
    assert unknown == set()
