"""The re-paired table. The command chooses its columns, and the cells are the user's own, with their types."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ._errors import warn
from ._fields import Floats, Ints, Record
from ._tables import Cells, Table

if TYPE_CHECKING:
    import pandas

_NO_ROW = -1


@dataclass
class Paired:
    """A reply's table, with the tables of the request."""

    layout: Record
    given: list[Table]

    def assignment(self) -> Ints:
        return self._response_rows()[:self.layout.get("assigned_rows", self.layout.design_rows)]

    def frame(self) -> pandas.DataFrame:
        import pandas

        for note in self.layout.get("notes", []):
            warn(note.code, note.message)
        response_rows = self._response_rows()
        frame = pandas.DataFrame({column.name: self._cells(column, response_rows) for column in self.layout.columns})
        index = self.given[0].index if self.given else None
        self._add_response_index(frame, response_rows)
        if index is not None:
            frame.index = _extended(index[:self.layout.design_rows], len(frame))
        return frame

    def _add_response_index(self, frame: pandas.DataFrame, response_rows: Ints) -> None:
        """If the responses have an index of their own, it moves with them, like an ID."""
        index = self.given[1].index if len(self.given) > 1 else None
        if index is None or _only_counts(index) or index.equals(self.given[0].index):
            return
        for level, label in enumerate(index.names):
            name = "response_index" if label is None else str(label)
            while name in frame.columns or name in getattr(self.given[0].index, "names", []):
                name += "_response"
            frame[name] = _take(index.get_level_values(level).to_series(), response_rows)

    def _response_rows(self) -> Ints:
        from_one = next(column.numbers for column in self.layout.columns if "response_rows" in column)
        return _as_indices(from_one - 1)

    def _cells(self, column: Record, response_rows: Ints) -> pandas.Series:
        import pandas

        if "numbers" in column:
            return _computed(column)
        if "design" not in column:
            return _take(self._source(column.response), response_rows)
        design_rows = np.arange(self.layout.design_rows)
        left_out = response_rows[len(design_rows):]  # these responses have lines of their own
        is_key = "response" in column
        if not is_key or len(left_out) == 0:
            return _take(self._source(column.design), np.append(design_rows, np.full(len(left_out), _NO_ROW)))
        upper = _take(self._source(column.design), design_rows)
        lower = _take(self._source(column.response), left_out)
        return pandas.concat([upper, lower], ignore_index=True)

    def _source(self, place: Record) -> Cells:
        table: Table = self.given[place.table]
        return table.columns[int(place.column)].cells


def _as_indices(numbers: Floats) -> Ints:
    return np.where(np.isnan(numbers), _NO_ROW, numbers).astype(np.int64)


def _computed(column: Record) -> pandas.Series:
    import pandas

    if "labels" in column:
        return _take(np.array(column.labels, dtype=object), _as_indices(column.numbers))
    series = pandas.Series(column.numbers)
    if "whole" in column:
        return series.astype("Int64" if series.hasnans else "int64")
    return series


def _take(cells: Cells, rows: Ints) -> pandas.Series:
    import pandas

    series = pandas.Series(cells)
    if series.dtype.kind in "iub" and (rows == _NO_ROW).any():
        series = series.convert_dtypes()  # NaN would turn IDs into floats
    return pandas.Series(series.array.take(rows, allow_fill=True))


def _only_counts(index: pandas.Index) -> bool:
    import pandas

    return bool(index.equals(pandas.RangeIndex(len(index))))


def _extended(index: pandas.Index, length: int) -> pandas.Index:
    """Give the responses that were left out an empty label."""
    import pandas

    if len(index) == length:
        return index
    if _only_counts(index):
        return pandas.RangeIndex(length, name=index.name)
    return pandas.Index([*index, *[None] * (length - len(index))], dtype=object, name=index.name, tupleize_cols=False)
