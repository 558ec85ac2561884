"""Linear regression without correspondences, solved to proven optimality.

``solve(A, y)`` finds the pairing and the coefficients with the least squared error. Each function
runs the ccvmin command, and takes its flags as keywords: see ``ccvmin solve --help``.

``ShuffledRegression`` is an estimator for scikit-learn, which only that name imports.
"""

from typing import TYPE_CHECKING

from ._commands import estimate, generate, ranges, solve
from ._errors import SolverError, SolverWarning
from ._results import Estimate, Problem, Ranges, Result, Truth
from ._studies import run_study, study_results

# ShuffledRegression is not listed, so that "import *" works without scikit-learn.
__all__ = [
    "Estimate", "Problem", "Ranges", "Result", "SolverError", "SolverWarning", "Truth",
    "estimate", "generate", "ranges", "run_study", "solve", "study_results",
]

if TYPE_CHECKING:
    from ._estimator import ShuffledRegression as ShuffledRegression  # noqa: F401
else:
    def __getattr__(name: str) -> type:
        if name != "ShuffledRegression":
            raise AttributeError(f"module 'ccvmin' has no attribute {name!r}")
        from . import _estimator
        return _estimator.ShuffledRegression
