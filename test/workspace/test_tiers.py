"""The plugins that decide which tests run where, each on a small suite of its own."""

import itertools
import re
import subprocess
import sys

import pytest

from support.robots import ROOT


@pytest.fixture
def run_pytest(tmp_path):
    """Return a function that runs a test module with one plugin, for its status and output."""
    (tmp_path / "pytest.ini").write_text(
        f'[pytest]\npythonpath = "{ROOT / "test"}"\nmarkers =\n  slow\n  sampled\n'
    )

    def run(plugin, source, *options):
        (tmp_path / "test_it.py").write_text(f"import pytest\n{source}")
        command = [sys.executable, "-m", "pytest", "-q", "--disable-plugin-autoload"]
        command += ["-p", f"plugins.{plugin}", *options]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        return done.returncode, done.stdout

    return run


def sampled_test(name, count, **values_by_parameter):
    marks = [f"parametrize({key!r}, {values!r})" for key, values in values_by_parameter.items()]
    decorators = "".join(f"@pytest.mark.{mark}\n" for mark in (f"sampled({count})", *marks))
    return f"{decorators}def test_{name}({', '.join(values_by_parameter)}): pass\n"


def cases(run_pytest, source, markers):
    """Return the values of each case that `-m markers` selects."""
    _, output = run_pytest("sampling", source, "--collect-only", "-m", markers)
    return [tuple(case.split("-")) for case in re.findall(r"::test_\w+\[(.*)\]", output)]


def test_the_picks_cover_each_parameter_and_all_other_cases_are_slow(run_pytest):
    source = sampled_test("grid", 4, wear=list("abcd"), engine=list("xy"), gait=list("pqr"))
    quick, slow = (cases(run_pytest, source, markers) for markers in ("not slow", "slow"))
    assert len(quick) == 4
    assert set(itertools.chain(*quick)) == set("abcd" + "xy" + "pqr")
    assert len(quick + slow) == len({*quick, *slow}) == 4 * 2 * 3


def test_tests_with_one_case_each_take_the_protocols_in_turn(run_pytest):
    source = "".join(sampled_test(number, 1, protocol=[1, 2]) for number in range(12))
    assert sorted(cases(run_pytest, source, "not slow")) == [("1",)] * 6 + [("2",)] * 6


def test_each_way_of_starting_a_graph_gets_its_own_picks(run_pytest):
    source = sampled_test("graph", 1, start=["launch", "standalone"], fault=list("abc"))
    picked = cases(run_pytest, source, "not slow")
    assert sorted(start for _, start in picked) == ["launch", "standalone"]


def test_the_planner_and_the_simulator_each_start_on_a_worker_of_their_own(run_pytest, tmp_path):
    source = "import pytest\n@pytest.mark.parametrize('n', range(4))\ndef test_it(n): pass"
    for folder, file in itertools.product(("bus", "planning", "sim"), ("one", "two")):
        (tmp_path / folder).mkdir(exist_ok=True)
        (tmp_path / folder / f"test_{folder}_{file}.py").write_text(source)
    options = "-vv", "-p", "xdist", "-n", "2", "--dist", "loadgroup", "--no-loadscope-reorder"
    _, output = run_pytest("scheduling", "", *options)
    passed = re.findall(r"\[(gw\d)\].* PASSED (\w+)/", output)
    first_eight = {
        tuple([folder for worker, folder in passed if worker == name][:8])
        for name in ("gw0", "gw1")
    }
    assert first_eight == {("planning",) * 8, ("sim",) * 8}


@pytest.mark.parametrize(
    ("source", "options", "summary"),
    [
        ("def test_it(): pytest.skip('needs Chromium')", [], "1 skipped"),
        ("def test_it(): pytest.skip('needs Chromium')", ["--strict-skips"], "1 failed"),
        ("def test_it(): pytest.skip('needs `ros2 launch`')", ["--strict-skips"], "1 skipped"),
        ("pytest.importorskip('not_installed')", ["--strict-skips"], "1 error"),
    ],
    ids=["at home", "in CI", "known to be missing", "a whole module"],
)
def test_in_ci_only_what_is_known_to_be_missing_may_skip(run_pytest, source, options, summary):
    status, output = run_pytest("skips", source, *options)
    assert summary in output
    assert (status == 0) == ("skipped" in summary)
