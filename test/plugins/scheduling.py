"""Shares the tests among xdist's workers so that each kernel is compiled only once.

With an empty cache, two workers that need a kernel at the same time both compile it. So a folder
with kernels of its own goes to one worker as a whole, and these folders come first: one worker
compiles the planner while the other compiles the simulator and the walk. The other tests then find
those in the cache, and are handed out file by file.

It takes effect with `--dist loadgroup --no-loadscope-reorder`.
"""

import pytest

_FOLDERS_WITH_KERNELS = ("planning", "sim", "quadruped", "synthesis", "calibration", "approach")


@pytest.hookimpl(tryfirst=True)  # before xdist reads the groups
def pytest_collection_modifyitems(items):
    for item in items:
        folder = item.path.parent.name
        group = folder if folder in _FOLDERS_WITH_KERNELS else f"{folder}.{item.path.stem}"
        item.add_marker(pytest.mark.xdist_group(group))
    ranks = {folder: rank for rank, folder in enumerate(_FOLDERS_WITH_KERNELS)}
    items.sort(key=lambda item: ranks.get(item.path.parent.name, len(ranks)))
