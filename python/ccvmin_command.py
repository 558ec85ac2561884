"""The ``ccvmin`` command of the wheel. It stands outside the package, so that it starts without NumPy."""

import os
import signal
import sys

BUNDLED = os.path.join(
    os.path.dirname(os.path.abspath(__file__)), "ccvmin", "bin", "ccvmin.exe" if os.name == "nt" else "ccvmin"
)


def main() -> None:
    """Hand over to the binary."""
    command = [BUNDLED, *sys.argv[1:]]
    if sys.platform == "win32":  # where a process cannot be replaced
        import subprocess

        signal.signal(signal.SIGINT, lambda number, frame: None)  # the binary gets Ctrl-C too, and ends by itself
        sys.exit(subprocess.call(command))
    for ignored_by_python in (signal.SIGPIPE, signal.SIGXFSZ):
        signal.signal(ignored_by_python, signal.SIG_DFL)
    os.execv(BUNDLED, command)
