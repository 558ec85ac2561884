"""Studies, and their results as a DataFrame."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING

from ._options import Option, Path
from ._process import call, check

if TYPE_CHECKING:
    import pandas

# These hold the user's names, or a digest, which may look like numbers.
_TEXT_COLUMNS = ["instance", "variant", "run", "file", "message", "settings"]
# In the file, an apostrophe keeps a spreadsheet from taking a text for a formula.
_GUARD = r"^'(?=[=+\-@\t\r])"


def run_study(study: Path, out: Path, **options: Option) -> None:
    """Run a study, or what is left of it, in the folder ``out``. The options are the flags of ``ccvmin study run``.

    ``study`` is a TOML file, or the name of a shipped one. After Ctrl-C the folder keeps the runs that are done.
    """
    check(call(["study", "run"], {"out": out, **options}, files=[study]))


def study_results(folder: Path) -> pandas.DataFrame:
    """Return the results.csv of a study's folder, which has a row for each run. It needs pandas."""
    import pandas

    path = os.path.join(folder, "results.csv")
    if not os.path.isfile(path):
        raise ValueError(f"there is no {path}; if the folder holds a study, 'ccvmin study report' writes it")
    with open(path, encoding="utf-8", newline="") as file:  # given a name, pandas would also take a URL
        frame = pandas.read_csv(
            file,
            dtype=dict.fromkeys(_TEXT_COLUMNS, str),
            keep_default_na=False,
            na_values=[""],
            float_precision="round_trip",
        )
    for name in frame.columns.intersection(_TEXT_COLUMNS):
        frame[name] = frame[name].fillna("").str.replace(_GUARD, "", regex=True)
    return frame
