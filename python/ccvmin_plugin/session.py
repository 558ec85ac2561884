"""One plugin object, and the host's calls to it."""

from __future__ import annotations

import sys
import traceback
from typing import Callable, Iterator, Optional, Type

import grpc
import numpy as np

from . import plugin_v1_pb2 as pb
from . import wire
from .data import Assigned, Children, Floats, Outcomes, Request, View
from .kinds import Assigner, Bound, Brancher, Heuristic, Plugin, Refusal, Selector, Setup


class _HostGone(BaseException):
    """The host has cut a call short. It is no Exception, so that a plugin does not catch it by mistake."""


class Session:
    """Answers one stream of requests. The plugin may ask the host in the middle of a call."""

    def __init__(self, kind: Type[Plugin], requests: Iterator[pb.Request], send: Callable[[pb.Response], None]) -> None:
        self._kind, self._requests, self._send = kind, requests, send
        self._plugin: Optional[Plugin] = None
        self._view = View()
        self._counts: dict[str, int] = {}
        self._modules: set[str] = set()  # those that the host was told of

    def run(self) -> None:
        """Answer until the stream ends, and close the plugin however it does."""
        try:
            while True:
                self._send(self._respond(self._receive()))
        except _HostGone:
            pass
        finally:
            self._close()

    def _close(self) -> None:
        # Without this reference the plugin is freed at once, which closes any file that it holds.
        plugin, self._plugin = self._plugin, None
        try:
            if plugin is not None:
                plugin.close()
        except Exception:
            traceback.print_exc()

    def _receive(self) -> pb.Request:
        try:
            return next(self._requests)
        except (StopIteration, grpc.RpcError):
            raise _HostGone from None

    def _respond(self, request: pb.Request) -> pb.Response:
        try:
            response = self._answer(request)
        except Exception as error:
            traceback.print_exc()
            return pb.Response(error=f"{type(error).__name__}: {error}")
        response.counts.update(self._counts)
        self._counts.clear()
        if len(sys.modules) != len(self._modules):
            response.files.extend(self._newly_loaded())
        return response

    def _newly_loaded(self) -> list[bytes]:
        """Return the files of the modules imported since the last time, for a study to notice a change in them."""
        modules = sys.modules.copy()
        # Asking a lazy module for an attribute would load it.
        files = [getattr(modules[name], "__dict__", {}).get("__file__") for name in modules.keys() - self._modules]
        self._modules = set(modules)
        return [wire.path(file) for file in files if isinstance(file, str)]

    def _assign(self, points: Floats, want_pairings: bool) -> Assigned:
        self._send(pb.Response(assign=pb.Assign(points=wire.pack_floats(points), want_pairings=want_pairings)))
        return wire.assigned(self._receive().assigned)

    def _probe(self, candidates: Children) -> Outcomes:
        self._send(pb.Response(probe=wire.pack_children(candidates)))
        return wire.outcomes(self._receive().probed, candidates.lo.shape[1])

    def _set_up(self, message: pb.Setup) -> pb.Response:
        options = {name: wire.value(value) for name, value in message.options.items()}
        setup = Setup(wire.instance(message), options, self._assign, self._view, self._probe, self._counts)
        try:
            self._plugin = self._kind(setup)
        except Refusal as refusal:
            return pb.Response(refusal=str(refusal))
        return pb.Response(done=True, listens=wire.listens(self._kind), learns=self._kind.lesson is not Plugin.lesson)

    def _answer(self, request: pb.Request) -> pb.Response:
        call, plugin = request.WhichOneof("call"), self._plugin
        if call == "setup":
            return self._set_up(request.setup)
        if plugin is None:
            raise RuntimeError("the host has set up no plugin")
        if request.HasField("view"):
            wire.update_view(self._view, request.view)
        if request.HasField("reset_seed"):
            plugin.reset(request.reset_seed)
        return _call(plugin, str(call), request)


def _call(plugin: Plugin, call: str, request: pb.Request) -> pb.Response:
    dim = plugin.instance.dim
    if call == "assign" and isinstance(plugin, Assigner):
        asked = request.assign
        targets = wire.floats(asked.targets) if asked.targets else None
        answer = plugin.assign(wire.floats(asked.points).reshape(-1, dim), targets, asked.want_pairings)
        return pb.Response(assigned=wire.pack_assigned(answer, asked.want_pairings))
    if call == "bound" and isinstance(plugin, Bound):
        return pb.Response(bounded=_bound(plugin, request.bound))
    if call == "branch" and isinstance(plugin, Brancher):
        return pb.Response(children=wire.pack_children(plugin.branch(wire.boxes(request.branch, dim))))
    if call == "hear" and isinstance(plugin, Brancher):
        plugin.hear(wire.boxes(request.hear.parents, dim), wire.outcomes(request.hear.outcomes, dim))
        return pb.Response(done=True)
    if call == "push" and isinstance(plugin, Selector):
        plugin.push(wire.ints(request.push.ids), wire.boxes(request.push.boxes, dim))
        return pb.Response(done=True)
    if call == "pop" and isinstance(plugin, Selector):
        return pb.Response(popped=wire.pack_ints(plugin.pop(request.pop)))
    if call == "propose" and isinstance(plugin, Heuristic):
        given = request.propose
        out = plugin.propose(Request(wire.floats(given.starts).reshape(-1, dim), given.round,
                                     np.random.default_rng(given.seed), wire.floats(given.best), given.residual))
        # protobuf refuses NumPy's own booleans.
        proposals = pb.Proposals(points=wire.pack_floats(out.points), work=int(out.work), exhausted=bool(out.exhausted))
        return pb.Response(proposals=proposals)
    if call == "lesson":
        lesson = plugin.lesson()
        return pb.Response(learnt=b"" if lesson is None else wire.pack_floats(lesson))
    if call == "learn":
        plugin.learn(wire.floats(request.learn))
        return pb.Response(done=True)
    raise NotImplementedError(f"a {plugin.kind} plugin has no call {call}")


def _bound(plugin: Bound, message: pb.Bound) -> pb.Boxes:
    boxes = wire.boxes(message.boxes, plugin.instance.dim)
    lower, data = boxes.lower.copy(), boxes.data.copy()
    plugin.bound(boxes, message.cutoff)
    np.maximum(boxes.lower, lower, out=boxes.lower)
    bounded = wire.pack_boxes(boxes)
    if boxes.data:
        bounded.data_sizes, bounded.data = wire.pack_data(boxes.data, data)
    return bounded
