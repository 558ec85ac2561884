"""The plugin's side of the connection to ccvmin."""

from __future__ import annotations

import contextlib
import os
import queue
import signal
import sys
from concurrent.futures import ThreadPoolExecutor
from types import FrameType
from typing import Iterator, Optional, Type

import grpc

from . import plugin_v1_pb2 as pb
from . import wire
from .kinds import Plugin
from .session import Session


class _Dismissed(BaseException):
    """The host is done with this process."""


class _Stream:
    """Carries one session between gRPC's thread and the main one, where a signal can interrupt the plugin."""

    def __init__(self, requests: Iterator[pb.Request]) -> None:
        self.requests = requests
        self.responses: queue.SimpleQueue[Optional[pb.Response]] = queue.SimpleQueue()


def _dismiss(number: int, frame: Optional[FrameType]) -> None:
    signal.signal(signal.SIGTERM, signal.SIG_IGN)  # a second one must not cut the closing short
    raise _Dismissed


def _next(streams: queue.SimpleQueue[_Stream]) -> _Stream:
    # Python notices a signal that comes just as a wait begins only once that wait is over.
    while True:
        with contextlib.suppress(queue.Empty):
            return streams.get(timeout=0.05)


def _listen(plugin: Type[Plugin], streams: queue.SimpleQueue[_Stream]) -> grpc.Server:
    description = wire.describe(plugin)

    def open_session(requests: Iterator[pb.Request], context: grpc.ServicerContext) -> Iterator[pb.Response]:
        stream = _Stream(requests)
        context.add_callback(lambda: stream.responses.put(None))  # or this thread would outlive a broken stream
        streams.put(stream)
        while (response := stream.responses.get()) is not None:
            yield response

    server = grpc.server(ThreadPoolExecutor(), options=[("grpc.max_receive_message_length", -1)])
    server.add_generic_rpc_handlers([grpc.method_handlers_generic_handler("ccvmin.plugin.v1.Plugin", {
        "Describe": grpc.unary_unary_rpc_method_handler(
            lambda request, context: description, pb.DescribeRequest.FromString, pb.Description.SerializeToString),
        "Session": grpc.stream_stream_rpc_method_handler(
            open_session, pb.Request.FromString, pb.Response.SerializeToString),
    })])
    path = os.path.join(os.environ["PLUGIN_UNIX_SOCKET_DIR"], "socket")
    server.add_insecure_port("unix:" + path)
    server.start()
    print(f"1|1|unix|{path}|grpc", flush=True)
    return server


def serve(plugin: Type[Plugin]) -> None:
    """Run a plugin for the ccvmin process that started this program, and return when that is done with it."""
    if os.environ.get("CCVMIN_PLUGIN") != "1":
        sys.exit("A plugin is started by ccvmin: name this command in a configuration, as command = [...]")
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the host decides when to stop
    streams: queue.SimpleQueue[_Stream] = queue.SimpleQueue()
    signal.signal(signal.SIGTERM, _dismiss)
    server = _listen(plugin, streams)
    try:
        while True:  # the host gives a process one session at a time
            stream = _next(streams)
            Session(plugin, stream.requests, stream.responses.put).run()
            stream.responses.put(None)
    except _Dismissed:
        pass
    finally:
        server.stop(None)
