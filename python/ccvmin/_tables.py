"""The user's arrays and DataFrames, as the columns of a request."""

from __future__ import annotations

import sys
from dataclasses import dataclass
from decimal import Decimal
from numbers import Integral, Real
from typing import TYPE_CHECKING, Mapping, Sequence, Union, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._fields import Floats, Ints

if TYPE_CHECKING:
    import pandas

Data = Union[ArrayLike, "pandas.DataFrame", Mapping[str, ArrayLike]]
Cells = Union[NDArray[np.generic], "pandas.Series"]

# From here on, different whole numbers can be one float.
_EXACT_BELOW = 2**53


@dataclass
class Column:
    """A named column. It has its own copy of the cells, since the re-paired table is made later."""

    name: str
    cells: Cells

    def encode(self) -> tuple[list[str], Floats]:
        """Return no labels and the numbers, or the labels and each row's index among them. NaN is an empty cell."""
        kind = self.cells.dtype.kind
        if kind in "fbiu":
            numbers = _as_floats(self.cells)
            if kind in "fb" or not (np.abs(numbers) >= _EXACT_BELOW).any():
                return [], numbers
        indices, distinct = _factorise(self.cells)
        if all(_is_exact_number(cell) for cell in distinct):
            values = np.array([*distinct, np.nan], dtype=np.float64)  # the index -1 takes the NaN
            return [], values[indices]
        labels = [str(cell) for cell in distinct]
        return labels, np.where(indices < 0, np.nan, indices)


@dataclass
class Table:
    """The design or the responses. ``index`` is that of a DataFrame or Series."""

    name: str
    rows: int
    columns: list[Column]
    index: pandas.Index | None = None


def is_pandas(data: object, kind: str) -> bool:
    """Tell whether data are of the class with this name, such as "Series", without importing pandas."""
    module = sys.modules.get("pandas")
    return module is not None and isinstance(data, getattr(module, kind))


def as_table(data: Data, name: str) -> Table:
    """Columns without a name are called after the table: A1, A2 and so on, or just A."""
    if is_pandas(data, "DataFrame") or is_pandas(data, "Series"):
        return _from_pandas(data, name)
    if isinstance(data, Mapping):
        return _from_columns([as_column(cells, str(key)) for key, cells in data.items()], name)
    array = _as_array(data, name)
    if array.dtype.names:
        records = cast(NDArray[np.void], array)
        return _from_columns([as_column(records[key], key) for key in array.dtype.names], name)
    if array.ndim == 1 or array.shape[1] == 1:
        return _from_columns([as_column(array.reshape(-1), name)], name)
    columns = [as_column(cells, f"{name}{number}") for number, cells in enumerate(array.T, start=1)]
    return Table(name, len(array), columns)


def as_column(cells: ArrayLike, name: str) -> Column:
    if is_pandas(cells, "Series"):
        return Column(name, cast("pandas.Series", cells).copy())
    array = _as_array(cells, name)
    if array.shape[1:] not in [(), (1,)]:
        raise ValueError(f"{name} must be one column, and has the shape {array.shape}")
    return Column(name, array.flatten())


def _from_pandas(data: pandas.DataFrame | pandas.Series, name: str) -> Table:
    if data.ndim == 1:
        data = data.to_frame(name if data.name is None else str(data.name))
    columns = [Column(str(label), series.copy()) for label, series in data.items()]
    return Table(name, len(data), columns, data.index)


def _from_columns(columns: list[Column], name: str) -> Table:
    rows = len(columns[0].cells) if columns else 0
    for column in columns:
        if len(column.cells) != rows:
            raise ValueError(
                f"{name}: column {columns[0].name!r} has {rows} rows but {column.name!r} has {len(column.cells)}"
            )
    return Table(name, rows, columns)


def _as_array(data: ArrayLike, name: str) -> NDArray[np.generic]:
    try:
        array = np.asarray(data)
    except ValueError as error:
        raise ValueError(f"{name} is not a table: {error}") from None
    if array.ndim not in (1, 2):
        raise ValueError(
            f"{name} must be a dense array of one or two dimensions, or a DataFrame; "
            f"this {type(data).__name__} has {array.ndim} as an array"
        )
    if not isinstance(data, np.ma.MaskedArray):
        return array
    if array.dtype.names:
        return data  # each of its columns comes here again
    return np.where(data.mask, np.array(None), array) if data.mask.any() else array


def _as_floats(cells: Cells) -> Floats:
    if isinstance(cells.dtype, np.dtype):
        return np.asarray(cells, dtype=np.float64)
    return _nullable_as_floats(cells)


def _nullable_as_floats(cells: pandas.Series) -> Floats:
    return np.asarray(cells.to_numpy(dtype=np.float64, na_value=np.nan))


def _factorise(cells: Cells) -> tuple[Ints, Sequence[object]]:
    """Return each cell's index among the distinct ones, which is -1 if it is missing, and those."""
    try:
        return _factorise_array(cells) if isinstance(cells, np.ndarray) else _factorise_series(cells)
    except TypeError:  # cells such as lists cannot be compared, but may be carried along
        return _factorise_array(np.array([str(cell) for cell in cells], dtype=object))


def _factorise_series(cells: pandas.Series) -> tuple[Ints, Sequence[object]]:
    import pandas

    # From a Series of objects, pandas would guess a type for the distinct ones.
    indices, distinct = pandas.factorize(cells.to_numpy() if cells.dtype == object else cells)
    if distinct.dtype.kind in "mM":
        distinct = distinct.astype(str)  # which spares dates a time of 00:00:00
    return indices, distinct.tolist()


def _factorise_array(cells: NDArray[np.generic]) -> tuple[Ints, Sequence[object]]:
    if cells.dtype.kind in "mM":  # tolist would turn the finer units into plain integers
        cells = np.where(np.isnat(cells), "", cells.astype(str))
    elif cells.dtype.kind == "S":
        cells = np.char.decode(cells.astype(bytes), "utf-8")
    known: dict[object, int] = {None: -1}
    indices = [known.setdefault(cell, len(known) - 1) for cell in cells.tolist()]
    return np.array(indices, dtype=np.int64), list(known)[1:]


def _is_exact_number(cell: object) -> bool:
    if isinstance(cell, Integral):
        return abs(int(cell)) < _EXACT_BELOW
    return isinstance(cell, (Real, Decimal))
