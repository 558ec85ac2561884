"""These tests run where the wheel is installed: see internal/e2e/wheel_test.go."""

import json
import os
import subprocess
import tempfile
import unittest
import warnings

import ccvmin


class Case(unittest.TestCase):
    """Runs in an empty folder, and hides the solver's warnings."""

    def setUp(self):
        folder = tempfile.TemporaryDirectory(prefix="où ")
        self.addCleanup(folder.cleanup)
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(folder.name)
        warnings.simplefilter("ignore", ccvmin.SolverWarning)


def command(*arguments):
    return subprocess.run(["ccvmin", *arguments], check=True, capture_output=True, encoding="utf-8").stdout


def untimed(text):
    """Parse JSON, without what differs from run to run."""
    return json.loads(text, object_hook=lambda fields: {k: v for k, v in fields.items() if "seconds" not in k})
