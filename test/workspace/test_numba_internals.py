"""What core/jit.py and core/linking.py assume of numba's internals.

A method that numba has renamed or stopped calling raises no error: our override is just skipped,
and then the simulator takes minutes to compile, or rounds unlike its cached copy.
"""

import inspect
import re

import numba
import pytest
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

from support.kernels import compiled
from surefoot.core import linking, trial_kernel
from surefoot.core.jit import cache_folder, inline, kernel

MOVED = (
    f"numba {numba.__version__} has changed the internals that core/linking.py and core/jit.py "
    "build on. Adapt those, or keep numba's upper bound in pyproject.toml below this version."
)
OVERRIDES = [
    (linking._Part, JITCodeLibrary, "__init__"),
    (linking._Part, JITCodeLibrary, "add_ir_module"),
    (linking._Part, JITCodeLibrary, "add_linking_library"),
    (linking._Whole, JITCodeLibrary, "__init__"),
    (linking._Whole, JITCodeLibrary, "add_linking_library"),
    (linking._Whole, JITCodeLibrary, "finalize"),
    (linking._Whole, JITCodeLibrary, "_optimize_final_module"),
    (linking._Pipeline, Compiler, "compile_extra"),
]


@inline
def _doubled(x):
    return 2 * x


@kernel
def _inner(x):
    return _doubled(x) + 1


@kernel
def _outer(x):
    return _inner(x) * _inner(x + 1)


@compiled
def _whole(x):
    return _outer(x)


def definitions(function):
    """Return the line that defines each function in the LLVM module of a compiled one."""
    assert _whole(1.0) == 15, MOVED
    [code] = function.inspect_llvm().values()
    return re.findall(r"^define .*", code, re.MULTILINE)


@pytest.mark.parametrize(("ours", "theirs", "method"), OVERRIDES)
def test_each_method_that_we_override_is_there_with_as_many_parameters(ours, theirs, method):
    assert hasattr(theirs, method), MOVED
    counts = {len(inspect.signature(getattr(cls, method)).parameters) for cls in (ours, theirs)}
    assert len(counts) == 1, MOVED


def test_a_kernel_only_names_those_that_it_calls():
    lines = definitions(_outer)
    assert any("_outer" in line for line in lines), MOVED
    assert not any("_inner" in line for line in lines), MOVED


def test_an_entry_has_private_copies_of_its_kernels_and_inlines_only_what_asks_for_it():
    lines = definitions(_whole)
    for name in ("_outer", "_inner"):
        assert any(name in line and line.startswith("define internal") for line in lines), MOVED
    assert not any("_doubled" in line for line in lines), MOVED


def test_an_entry_is_cached_in_our_folder():
    trial_kernel.run_trial_kernel()
    assert list(cache_folder(trial_kernel.__name__).rglob("*.nbc")), MOVED
