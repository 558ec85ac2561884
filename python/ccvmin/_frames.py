"""The frames and columns of other libraries than pandas, such as Arrow and polars, without importing those."""

from __future__ import annotations

from typing import Sequence, Sized

import numpy as np
from numpy.typing import NDArray

# From here on, different whole numbers can be one float.
EXACT_BELOW = 2**53


def column_names(data: object) -> list[object] | None:
    """Return the names of any frame's columns, or None if the data are no frame."""
    # Arrow's "columns" are the columns themselves, so its names come first.
    for attribute in ("column_names", "columns"):
        names = getattr(data, attribute, None)
        if names is not None and hasattr(data, "__getitem__"):
            return list(names() if callable(names) else names)
    return None


def is_column(data: object) -> bool:
    return _list_method(data) is not None


def cells_of(column: object) -> NDArray[np.generic]:
    """Return a column's cells, each with its own type. A cell may be a list."""
    try:
        array = np.asarray(column)
    except (ValueError, TypeError, NotImplementedError):  # as for lists of different lengths
        return as_objects(_as_list(column))
    # With a missing value among them, integers come as floats, which may have joined two IDs.
    is_rounded = array.dtype.kind == "f" and bool((np.abs(array) >= EXACT_BELOW).any())
    if array.ndim == 1 and array.dtype.kind in "fbiumM" and not is_rounded:
        return array.copy()
    return as_objects(_as_list(column))


def categories_of(column: object) -> list[object] | None:
    """Return the levels of an Arrow dictionary or of a polars Enum, in their order."""
    levels = getattr(getattr(column, "dtype", None), "categories", None)
    if is_column(levels):
        return _as_list(levels)
    chunks = getattr(column, "chunks", [column])
    if not isinstance(chunks, Sequence) or not all(hasattr(chunk, "dictionary") for chunk in chunks):
        return None
    return list(dict.fromkeys(level for chunk in chunks for level in _as_list(chunk.dictionary))) or None


def as_objects(cells: Sequence[object]) -> NDArray[np.generic]:
    """Return one entry for each cell, where NumPy would make lists a second dimension."""
    array = np.empty(len(cells), dtype=object)
    for row, cell in enumerate(cells):
        array[row] = cell
    return array


def _list_method(column: object) -> str | None:
    if not isinstance(column, Sized):
        return None
    return next((name for name in ("to_pylist", "to_list") if hasattr(column, name)), None)


def _as_list(column: object) -> list[object]:
    return list(getattr(column, _list_method(column) or "__iter__")())
