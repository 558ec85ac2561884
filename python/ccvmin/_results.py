"""What the functions return."""

from __future__ import annotations

import html
import json
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Sequence

import numpy as np
from numpy.typing import NDArray

from ._fields import Averaged, Fit, Floats, Ints, LeftOut, Note, PairCount, Range, Record, Rival, Solution
from ._paired import Paired

if TYPE_CHECKING:
    import pandas


class Answer:
    """The fields of a command's JSON as attributes. It prints as the command's summary."""

    summary: str

    def __init__(self, fields: Record, summary: str) -> None:
        vars(self).update(fields)
        self._fields = fields
        self.summary = summary

    def to_json(self) -> str:
        """Return what the command prints with ``--json``."""
        return json.dumps(self._fields, default=np.ndarray.tolist)

    def __repr__(self) -> str:
        return self.summary.rstrip()

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(repr(self))}</pre>"


def coefficients_of(fits: Sequence[Fit]) -> Floats:
    """Return a vector or, for several responses, a matrix with a column for each."""
    by_response = np.array([fit.coefficients or [] for fit in fits], dtype=np.float64)
    return by_response.reshape(-1) if len(fits) == 1 else by_response.T


def intercept_of(fits: Sequence[Fit]) -> float | Floats:
    """Return a number or, for several responses, a vector."""
    intercepts = np.array([fit.intercept for fit in fits], dtype=np.float64)
    return float(intercepts[0]) if len(fits) == 1 else intercepts


class Pairing(Answer):
    """An answer for which ``y[assignment]`` is near ``A @ coefficients + intercept``."""

    fits: list[Fit]
    assignment: Ints
    """For each design row, its response's row from 0, or -1 if it has none."""
    coefficients: Floats
    """One for each design column. Several responses have a column each."""
    intercept: float | Floats

    def __init__(self, fields: Record, summary: str) -> None:
        super().__init__(fields, summary)
        self.assignment = np.array(fields.assignment, dtype=np.int64)
        self.coefficients = coefficients_of(self.fits)
        self.intercept = intercept_of(self.fits)


class Result(Pairing):
    """The best pairing found, and what is proven about it. A field that does not apply is None."""

    version: int
    status: str
    certified: bool
    rss: float
    lower_bound: float
    tss: float
    centred: bool
    columns: list[str]
    pool: list[Rival]
    nodes: int
    nodes_left: float
    seconds: float
    warnings: list[Note]
    depends_on: list[str]
    trace: list[Record]
    plugins: list[Record]
    counters: list[Record]
    config: Record
    sifted: int | None = None
    objective: float | None = None
    moved: int | None = None
    move_penalty: float | None = None
    as_given: Solution | None = None
    averaged: Averaged | None = None
    left_out: LeftOut | None = None
    evidence: float | None = None
    counts: list[PairCount] | None = None
    region: list[Record] | None = None
    unpolished: Solution | None = None
    startup_seconds: float | None = None
    stages: list[Record] | None = None

    def __init__(self, fields: Record, summary: str, paired: Paired) -> None:
        fields["assignment"] = paired.assignment()
        super().__init__(fields, summary)
        self._paired = paired

    @cached_property
    def table(self) -> pandas.DataFrame:
        """The re-paired table, with the columns that ``--out`` writes. It needs pandas."""
        return self._paired.frame()


class Ranges(Answer):
    """Proven bounds on each coefficient, over all pairings that fit well enough."""

    version: int
    status: str
    max_rss: float
    rss: float
    ranges: list[Range]
    nodes: int
    seconds: float
    warnings: list[Note]
    depends_on: list[str]


class Estimate(Answer):
    """How long a proof would take."""

    version: int
    nodes: float
    seconds: float
    threads: int
    rss: float
    finished: bool
    partial: bool


class Truth(Pairing):
    """What ``generate`` planted."""

    noise_sd: float

    def __repr__(self) -> str:
        return f"Truth(coefficients={self.coefficients!r}, noise_sd={self.noise_sd!r})"


@dataclass(frozen=True, eq=False)
class Problem:
    """A generated problem. ``block`` has each row's label, if there are blocks."""

    A: Floats
    y: Floats
    block: NDArray[np.str_] | None
    truth: Truth
