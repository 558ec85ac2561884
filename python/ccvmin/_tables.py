"""The user's arrays and DataFrames, as the columns of a request."""

from __future__ import annotations

import sys
from dataclasses import dataclass
from decimal import Decimal
from numbers import Integral, Real
from typing import TYPE_CHECKING, Mapping, Sequence, Union, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _frames
from ._fields import Floats, Ints

if TYPE_CHECKING:
    import pandas

Data = Union[ArrayLike, "pandas.DataFrame", Mapping[str, ArrayLike]]
Cells = Union[NDArray[np.generic], "pandas.Series"]


@dataclass
class Column:
    """A named column. It has its own copy of the cells, since the re-paired table is made later.

    ``categories`` are the levels of a categorical column, in their order.
    """

    name: str
    cells: Cells
    categories: Sequence[object] | None = None

    def encode(self) -> tuple[list[str], Floats]:
        """Return no labels and the numbers, or the labels and each row's index among them. NaN is an empty cell."""
        if self.categories is not None:
            return self._encode_categories(self.categories)
        kind = self.cells.dtype.kind
        if kind in "fbiu":
            numbers = _as_floats(self.cells)
            if kind in "fb" or not (np.abs(numbers) >= _frames.EXACT_BELOW).any():
                return [], numbers
        indices, distinct = _factorise(self.cells)
        if all(_is_exact_number(cell) for cell in distinct):
            values = np.array([*distinct, np.nan], dtype=np.float64)  # the index -1 takes the NaN
            return [], values[indices]
        labels = [str(cell) for cell in distinct]
        return labels, np.where(indices < 0, np.nan, indices)

    def _encode_categories(self, categories: Sequence[object]) -> tuple[list[str], Floats]:
        if isinstance(self.cells, np.ndarray):
            places = {level: place for place, level in enumerate(categories)}
            codes = np.array([places.get(cell, -1) for cell in self.cells.tolist()], dtype=np.int64)
        else:
            codes = self.cells.cat.codes.to_numpy()
        return [_spell(level) for level in categories], np.where(codes < 0, np.nan, codes.astype(np.float64))


@dataclass
class Table:
    """The design or the responses. ``index`` is that of a DataFrame, or of its Series."""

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
        return _from_columns([_as_member(cells, str(key)) for key, cells in data.items()], name)
    names = _frames.column_names(data)
    if names is not None:
        frame = cast(Mapping[object, ArrayLike], data)
        return _from_columns([_as_member(frame[key], str(key)) for key in names], name)
    if _is_pandas_array(data) or _frames.is_column(data):
        return _from_columns([as_column(data, getattr(data, "name", None) or name)], name)
    array = _as_array(data, name)
    if array.dtype.names:
        records = cast(NDArray[np.void], array)
        return _from_columns([as_column(records[key], key) for key in array.dtype.names], name)
    if array.ndim == 1 or array.shape[1] == 1:
        return _from_columns([as_column(array.reshape(-1), name)], name)
    columns = [as_column(cells, f"{name}{number}") for number, cells in enumerate(array.T, start=1)]
    return Table(name, len(array), columns)


def as_column(cells: ArrayLike, name: str) -> Column:
    if is_pandas(cells, "Series") or _is_pandas_array(cells):
        return _from_series(cells, str(name))
    if _frames.is_column(cells):
        return Column(name, _frames.cells_of(cells), _frames.categories_of(cells))
    array = _as_array(cells, name)
    if array.shape[1:] not in [(), (1,)]:
        raise ValueError(f"{name} must be one column, and has the shape {array.shape}")
    return Column(name, array.flatten())


def _as_member(cells: ArrayLike, name: str) -> Column:
    """Take a column of a table. One whose cells are lists is no error, as long as it is not fitted."""
    if isinstance(cells, (list, tuple)) and any(isinstance(cell, (list, tuple)) and len(cell) != 1 for cell in cells):
        return Column(name, _frames.as_objects(cells))
    return as_column(cells, name)


def _is_pandas_array(data: object) -> bool:
    """Tell whether data are what ``Series.values`` may give for a type of pandas, or an Index."""
    module = sys.modules.get("pandas")
    return module is not None and isinstance(data, (module.api.extensions.ExtensionArray, module.Index))


def _from_series(cells: pandas.Series, name: str) -> Column:
    import pandas

    series = pandas.Series(cells.to_flat_index() if is_pandas(cells, "MultiIndex") else cells, copy=True)
    if not isinstance(series.dtype, pandas.CategoricalDtype):
        return Column(name, series)
    levels = series.cat.categories
    return Column(name, series, (levels.astype(str) if levels.dtype.kind in "mM" else levels).tolist())


def _from_pandas(data: pandas.DataFrame | pandas.Series, name: str) -> Table:
    if data.ndim == 1:
        data = data.to_frame(name if data.name is None else str(data.name))
    columns = [_from_series(series, str(label)) for label, series in data.items()]
    return Table(name, len(data), columns, data.index)


def _from_columns(columns: list[Column], name: str) -> Table:
    rows = len(columns[0].cells) if columns else 0
    for column in columns:
        if len(column.cells) != rows:
            raise ValueError(
                f"{name}: column {columns[0].name!r} has {rows} rows but {column.name!r} has {len(column.cells)}"
            )
    indices = [cast("pandas.Series", column.cells).index for column in columns if is_pandas(column.cells, "Series")]
    is_shared = len(indices) > 0 and all(index.equals(indices[0]) for index in indices)
    return Table(name, rows, columns, indices[0] if is_shared else None)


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
    except (TypeError, NotImplementedError):  # cells such as lists cannot be compared, but may be carried along
        return _factorise_array(_frames.as_objects([str(cell) for cell in cells]))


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


def _spell(level: object) -> str:
    """A whole number has no decimals, as among other labels."""
    return str(int(level)) if isinstance(level, float) and level.is_integer() else str(level)


def _is_exact_number(cell: object) -> bool:
    if isinstance(cell, Integral):
        return abs(int(cell)) < _frames.EXACT_BELOW
    return isinstance(cell, (Real, Decimal))
