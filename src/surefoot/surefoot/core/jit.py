"""How kernels are compiled and cached.

Numba's own cache notices edits only in the file of the function that Python calls, and sits
beside the source, which may be read-only. So the cache goes in the user's cache folder, under a
hash of that file and of every file of ours that it imports.
"""

import hashlib
import os
import re
import shutil
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs

F = TypeVar("F", bound=Callable[..., Any])

_KEPT_VERSIONS = 8
_IMPORT = re.compile(rb"^from (surefoot[\w.]*) import (\w*)", re.MULTILINE)
_OPTIONS: dict[str, Any] = {
    "_nrt": False,  # no reference counts, and any allocation fails to compile
    "error_model": "numpy",
    "fastmath": {"contract", "arcp", "reassoc", "nsz"},  # NaN and infinity keep their meaning
    "no_cfunc_wrapper": True,
}


def inline(function: F) -> F:
    """Compile a small function into each kernel that calls it."""
    return cast(F, numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function))


def kernel(function: F) -> F:
    """Compile a function that only other kernels call."""
    return cast(F, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def entry(function: F) -> F:
    """Compile a function that Python calls, and keep the machine code on disk."""
    folder = _cache_folder(function.__module__)
    config: Any = numba.config
    users_choice, config.CACHE_DIR = config.CACHE_DIR, str(folder)
    try:
        return cast(F, numba.njit(cache=folder is not None, nogil=True, **_OPTIONS)(function))
    finally:
        config.CACHE_DIR = users_choice


def fingerprint(module: str, root: Path) -> str:
    """Return a hash of a module under `root`, and of those that it imports from, at any depth."""
    sources: dict[str, bytes] = {}
    pending = [module]
    while pending:
        name = pending.pop()
        path = root / f"{name.replace('.', '/')}.py"
        if name not in sources and path.is_file():
            sources[name] = path.read_bytes()
            for package, first in _IMPORT.findall(sources[name]):
                pending += [package.decode(), b".".join([package, first]).decode()]
    return hashlib.sha256(b"".join(sources.values())).hexdigest()[:16]


@cache
def _cache_folder(module: str) -> Path | None:
    """Return the first usable place, or None if there is none and every run must compile."""
    home = os.environ.get("SUREFOOT_CACHE_DIR") or platformdirs.user_cache_dir("surefoot")
    spare = Path(tempfile.gettempdir(), f"surefoot-{os.getuid()}")
    version = fingerprint(module, Path(__file__).parents[2])
    for root in (Path(home), spare):
        folder = root / "kernels" / module / version
        try:
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            if root == spare and root.lstat().st_uid != os.getuid():
                continue  # cached code is run, so never take it from another user
            folder.mkdir(parents=True, exist_ok=True)
            os.utime(folder)
            by_age = sorted(folder.parent.iterdir(), key=os.path.getmtime)
        except OSError:
            continue
        for stale in by_age[:-_KEPT_VERSIONS]:
            shutil.rmtree(stale, ignore_errors=True)
        return folder
    return None
