"""Write a ccvmin plugin as one class, with NumPy arrays in and out.

Subclass one of the kinds, and call ``serve`` with the class.
"""

from .data import (
    Assigned, Boxes, Children, Counter, Fate, Floats, Instance, Ints, Option, Outcomes, Proposals, Request, Slab, Value,
    View,
)
from .kinds import Assigner, Bound, Brancher, Heuristic, MatrixAssigner, Plugin, Refusal, Selector, Setup

try:
    from .server import serve
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        f"{error}: a plugin needs grpcio and protobuf, which are the extra ccvmin[plugin]", name=error.name
    ) from error

__all__ = [
    "Assigned", "Assigner", "Bound", "Boxes", "Brancher", "Children", "Counter", "Fate", "Floats", "Heuristic",
    "Instance", "Ints", "MatrixAssigner", "Option", "Outcomes", "Plugin", "Proposals", "Refusal", "Request", "Selector",
    "Setup", "Slab", "Value", "View", "serve",
]
