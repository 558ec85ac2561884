"""The plugin's side of the connection to ccvmin."""

from __future__ import annotations

import os
import queue
import signal
import sys
import threading
import traceback
from concurrent.futures import ThreadPoolExecutor
from typing import Iterator, Optional, Type

import grpc
import numpy as np

from . import plugin_v1_pb2 as pb
from . import wire
from .data import Assigned, Floats, Request
from .kinds import Assigner, Bound, Brancher, Heuristic, Plugin, Refusal, Selector, Setup


class _Session:
    """One plugin object. It runs in a thread of its own, so that it can ask the host in mid-call."""

    def __init__(self, kind: Type[Plugin], requests: Iterator[pb.Request]) -> None:
        self._kind, self._requests = kind, requests
        self._responses: queue.SimpleQueue[Optional[pb.Response]] = queue.SimpleQueue()
        self._plugin: Plugin

    def responses(self) -> Iterator[pb.Response]:
        threading.Thread(target=self._work, daemon=True).start()
        while (response := self._responses.get()) is not None:
            yield response

    def _work(self) -> None:
        try:
            for request in self._requests:
                try:
                    self._responses.put(self._answer(request))
                except Exception as error:
                    traceback.print_exc()
                    self._responses.put(pb.Response(error=f"{type(error).__name__}: {error}"))
        except grpc.RpcError:
            pass  # the host has gone
        finally:
            self._responses.put(None)

    def _ask(self, points: Floats, want_pairings: bool) -> Assigned:
        self._responses.put(pb.Response(assign=pb.Assign(points=wire.pack_floats(points), want_pairings=want_pairings)))
        return wire.assigned(next(self._requests).assigned)

    def _set_up(self, message: pb.Setup) -> pb.Response:
        options = {name: wire.value(value) for name, value in message.options.items()}
        try:
            self._plugin = self._kind(Setup(wire.instance(message), options, self._ask))
        except Refusal as refusal:
            return pb.Response(refusal=str(refusal))
        return pb.Response(done=True)

    def _answer(self, request: pb.Request) -> pb.Response:
        call = request.WhichOneof("call")
        if call == "setup":
            return self._set_up(request.setup)
        plugin, dim = self._plugin, self._plugin.instance.dim
        if request.HasField("reset_seed"):
            plugin.reset(request.reset_seed)
        if call == "assign" and isinstance(plugin, Assigner):
            asked = request.assign
            targets = wire.floats(asked.targets) if asked.targets else None
            answer = plugin.assign(wire.floats(asked.points).reshape(-1, dim), targets, asked.want_pairings)
            return pb.Response(assigned=wire.pack_assigned(answer, asked.want_pairings))
        if call == "bound" and isinstance(plugin, Bound):
            boxes = wire.boxes(request.bound.boxes, dim)
            inherited = boxes.lower.copy()
            plugin.bound(boxes, request.bound.cutoff)
            np.maximum(boxes.lower, inherited, out=boxes.lower)
            return pb.Response(bounded=wire.pack_boxes(boxes))
        if call == "branch" and isinstance(plugin, Brancher):
            children = plugin.branch(wire.boxes(request.branch, dim))
            ends, parent = wire.pack_ends(children.lo, children.hi), wire.pack_ints(children.parent)
            return pb.Response(children=pb.Children(ends=ends, parent=parent))
        if call == "push" and isinstance(plugin, Selector):
            plugin.push(wire.ints(request.push.ids), wire.boxes(request.push.boxes, dim))
            return pb.Response(done=True)
        if call == "pop" and isinstance(plugin, Selector):
            return pb.Response(popped=wire.pack_ints(plugin.pop(request.pop)))
        if call == "propose" and isinstance(plugin, Heuristic):
            given = request.propose
            out = plugin.propose(Request(wire.floats(given.starts).reshape(-1, dim), given.round,
                                         np.random.default_rng(given.seed), wire.floats(given.best), given.residual))
            proposals = pb.Proposals(points=wire.pack_floats(out.points), work=out.work, exhausted=out.exhausted)
            return pb.Response(proposals=proposals)
        raise NotImplementedError(f"a {plugin.kind} plugin has no call {call}")


def serve(plugin: Type[Plugin]) -> None:
    """Run a plugin for the ccvmin process that started this program, until that kills it."""
    if os.environ.get("CCVMIN_PLUGIN") != "1":
        sys.exit("A plugin is started by ccvmin: name this command in a configuration, as command = [...]")
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the host decides when to stop
    description = wire.describe(plugin)
    server = grpc.server(ThreadPoolExecutor(), options=[("grpc.max_receive_message_length", -1)])
    server.add_generic_rpc_handlers([grpc.method_handlers_generic_handler("ccvmin.plugin.v1.Plugin", {
        "Describe": grpc.unary_unary_rpc_method_handler(
            lambda request, context: description, pb.DescribeRequest.FromString, pb.Description.SerializeToString),
        "Session": grpc.stream_stream_rpc_method_handler(
            lambda requests, context: _Session(plugin, requests).responses(),
            pb.Request.FromString, pb.Response.SerializeToString),
    })])
    path = os.path.join(os.environ["PLUGIN_UNIX_SOCKET_DIR"], "socket")
    server.add_insecure_port("unix:" + path)
    server.start()
    print(f"1|1|unix|{path}|grpc", flush=True)
    server.wait_for_termination()
