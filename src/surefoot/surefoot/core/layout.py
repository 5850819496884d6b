"""The NumPy records in which compiled kernels keep their state."""

from typing import Any, TypeAlias

import numpy as np

# Python's type system cannot see the fields of a NumPy record.
Record: TypeAlias = Any
Records: TypeAlias = Any
Buffer: TypeAlias = Any

NOTHING = -1  # as an index: no parent, or the fixed world


def record_type(**fields: type | np.dtype[Any] | tuple[int, ...]) -> np.dtype[np.void]:
    """Return a record type. A field is any NumPy type, or the shape of a float array."""
    return np.dtype(
        [
            (name, np.float64, kind) if isinstance(kind, tuple) else (name, kind)
            for name, kind in fields.items()
        ],
        align=True,
    )
