"""One run of the binary, by the protocol of ``ccvmin call``. It uses two pipes, and no file."""

from __future__ import annotations

import contextlib
import io
import json
import os
import queue
import shutil
import signal
import subprocess
import sys
import threading
from typing import Mapping, Sequence, cast

import numpy as np

from ccvmin_command import BUNDLED

from ._errors import SolverError, warn
from ._fields import Floats, Record
from ._options import Json, Path, as_json
from ._results import Ranges, Result
from ._tables import Table

_PROTOCOL = 1
_WIRE_FLOAT = np.dtype("<f8")

# The command's exit statuses.
_BAD_INPUT = 2
_INTERRUPTED = 130

# On Windows, Ctrl-C does not end a wait, so none is longer than this.
_POLL_SECONDS = 0.1
# After an exception, the binary has this long to save its checkpoint and to stop its plugins.
_GRACE_SECONDS = 10
_NOTEBOOK_WIDTH = 100


def call(
    command: Sequence[str],
    options: Mapping[str, object],
    *,
    files: Sequence[Path] = (),
    tables: Sequence[Table] = (),
    wants_table: bool = False,
) -> Record:
    """Run a command, and return its reply. The first Ctrl-C asks for what it has, and a second abandons it."""
    described, columns = _encode(tables)
    request = {
        "version": _PROTOCOL,
        "command": list(command),
        "files": [os.fspath(path) for path in files],
        "tables": described,
        "options": {name: as_json(value, name) for name, value in options.items()},
        "width": _line_width(),
        "wants_table": wants_table,
    }
    header = json.dumps(request, ensure_ascii=False).encode() + b"\n"
    with contextlib.closing(_Process()) as process:
        process.send(header, columns)
        return process.reply()


def check(reply: Record, result: Result | Ranges | None = None) -> None:
    """Raise what a reply calls for. An interrupt is passed on, unless there is a result to keep."""
    if reply.status == _BAD_INPUT and result is None:
        raise ValueError(reply.error)
    if reply.error:
        error = SolverError(reply.error)
        error.result = result
        raise error
    if reply.status == _INTERRUPTED:
        if result is None:
            raise KeyboardInterrupt
        warn("interrupted", "the run was interrupted, and this is its best result so far")


def _encode(tables: Sequence[Table]) -> tuple[list[Json], list[Floats]]:
    described: list[Json] = []
    numbers: list[Floats] = []
    for table in tables:
        columns: list[Json] = []
        for column in table.columns:
            labels, values = column.encode()
            columns.append({"name": column.name, "labels": list(labels), "categorical": column.categories is not None})
            numbers.append(np.ascontiguousarray(values, dtype=_WIRE_FLOAT))
        described.append({"name": table.name, "rows": table.rows, "columns": columns})
    return described, numbers


def _line_width() -> int:
    """Return 0 unless progress can be redrawn in place."""
    if type(sys.stderr).__module__.startswith("ipykernel"):
        return _NOTEBOOK_WIDTH
    on_terminal = hasattr(sys.stderr, "isatty") and sys.stderr.isatty() and os.environ.get("TERM") != "dumb"
    return shutil.get_terminal_size().columns if on_terminal else 0


def _program() -> str:
    """A checkout has no binary of its own, and takes the one on the path."""
    return os.environ.get("CCVMIN_BINARY") or (BUNDLED if os.path.exists(BUNDLED) else "ccvmin")


class _Process:
    """The binary, with a thread that reads from it. Only the main thread gets Ctrl-C, so no message is torn."""

    def __init__(self) -> None:
        try:
            self._child = subprocess.Popen([_program(), "call"], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        except OSError as error:
            raise SolverError(f"cannot run {_program()}: {error.strerror}; CCVMIN_BINARY names the program") from None
        self._input = cast(io.BufferedWriter, self._child.stdin)
        self._output = cast(io.BufferedReader, self._child.stdout)
        self._messages: queue.SimpleQueue[Record | None] = queue.SimpleQueue()
        self._reply: Record | None = None
        self._ended = threading.Event()
        threading.Thread(target=self._read, daemon=True).start()

    def send(self, header: bytes, columns: Sequence[Floats]) -> None:
        try:
            self._input.write(header)
            for values in columns:
                self._input.write(values.data)
            self._input.flush()
        except OSError:
            pass  # it has refused the request, and its reply says why
        except KeyboardInterrupt:
            self._child.kill()  # nothing has begun, and what is left in the buffer must not start it
            raise

    def reply(self) -> Record:
        """Pass on the messages until the end."""
        stopped = False
        try:
            self._relay()
        except KeyboardInterrupt:
            stopped = True
            self._stop()
        if self._reply is not None:
            return self._reply
        if stopped or self._child.returncode in (_INTERRUPTED, -signal.SIGINT):
            raise KeyboardInterrupt
        raise SolverError(f"{_program()} ended with status {self._child.returncode}, and gave no answer")

    def close(self) -> None:
        """Leave no process behind, whatever has happened."""
        try:
            self._interrupt()
            self._ended.wait(_GRACE_SECONDS)
        finally:
            self._child.kill()
            self._child.wait()

    def _stop(self) -> None:
        try:
            self._interrupt()
            self._relay()
        except KeyboardInterrupt:
            self._child.kill()
            raise

    def _interrupt(self) -> None:
        if self._input.closed:
            return
        # Closing alone would do, unless a fork of this process holds the pipe open.
        with contextlib.suppress(OSError), self._input:
            if not self._ended.is_set():
                self._input.write(b"\n")

    def _relay(self) -> None:
        while not (self._ended.is_set() and self._messages.empty()):
            try:
                message = self._messages.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                continue
            if message is not None:
                _show(message)

    def _read(self) -> None:
        try:
            # If the output is cut short or is none of ours, there is no reply.
            with self._output, contextlib.suppress(ValueError, EOFError):
                self._reply = self._read_to_reply()
            self._child.wait()
        finally:
            self._ended.set()
            self._messages.put(None)  # which ends the wait for one

    def _read_to_reply(self) -> Record:
        while "reply" not in (message := json.loads(self._output.readline(), object_hook=Record)):
            self._messages.put(message)
        reply: Record = message.reply
        for column in reply.table.columns if "table" in reply else []:
            if "design" not in column and "response" not in column:
                column["numbers"] = self._read_column(reply.table.rows)
        return reply

    def _read_column(self, rows: int) -> Floats:
        values = np.empty(rows, dtype=_WIRE_FLOAT)
        if self._output.readinto(values.data) < values.nbytes:
            raise EOFError
        return values.astype(np.float64, copy=False)


def _show(message: Record) -> None:
    if "warning" in message:
        warn(message.warning.code, message.warning.message)
    elif sys.stderr is not None:
        print(message.text, end="", file=sys.stderr, flush=True)
