"""Measures what a call adds to the solver's own time, and to the command's on a file of the same arrays.

``go run ./internal/bench python`` runs it, with CCVMIN_BINARY set.
"""

from __future__ import annotations

import os
import subprocess
import tempfile
import time
import warnings
from pathlib import Path
from statistics import median
from typing import NamedTuple

import numpy as np

import ccvmin


class Case(NamedTuple):
    rows: int
    columns: int
    blocks: int
    repeats: int
    # A proof at this size would take long and vary by more than is to be measured.
    search: bool = True


CASES = [
    Case(rows=100, columns=3, blocks=1, repeats=101),
    Case(rows=1_000_000, columns=1, blocks=1, repeats=7),
    Case(rows=1_000_000, columns=9, blocks=1, repeats=7, search=False),
    Case(rows=1_000_000, columns=2, blocks=100_000, repeats=7, search=False),
]


def measure(case: Case, file: Path) -> str:
    data = ccvmin.generate(m=case.rows, n=case.columns, blocks=case.blocks)
    time_limit = "0s" if case.search else "1ns"
    command = [os.environ["CCVMIN_BINARY"], "solve", str(file), "--json", "--time-limit", time_limit]
    keys = None if data.block is None else np.unique(data.block, return_inverse=True)[1]
    if keys is None:
        np.savez(file, A=data.A, y=data.y)
    else:
        np.savez(file, A=np.column_stack([keys, data.A]), y=data.y)
        command += ["--block", "1"]

    over_solver, over_command = [], []
    for _ in range(case.repeats):
        began = time.perf_counter()
        result = ccvmin.solve(data.A, data.y, block=keys, time_limit=time_limit, quiet=True)
        between = time.perf_counter()
        subprocess.run(command, check=True, capture_output=True)
        call, run = between - began, time.perf_counter() - between
        over_solver.append(call - result.seconds)
        over_command.append(call - run)
    return (
        f"m={case.rows} n={case.columns} in {case.blocks} block(s): a call adds {1e3 * median(over_solver):.0f} ms "
        f"(most {1e3 * max(over_solver):.0f}) to the solver, and {1e3 * median(over_command):.0f} ms to the command"
    )


def main() -> None:
    warnings.simplefilter("ignore", ccvmin.SolverWarning)
    with tempfile.TemporaryDirectory() as folder:
        for case in CASES:
            print(measure(case, Path(folder, "data.npz")), flush=True)


if __name__ == "__main__":
    main()
