"""Tests of the build that compile nothing."""

import shutil
import struct
import subprocess
import tempfile
import unittest
from pathlib import Path
from unittest import mock

from distribution import source
from distribution.platforms import PLATFORMS


class Versions(unittest.TestCase):
    @unittest.skipUnless(shutil.which("git"), "it needs git")
    def test_only_tracked_files_change_the_version(self):
        with tempfile.TemporaryDirectory() as folder, mock.patch.object(source, "ROOT", Path(folder)):
            Path(folder, "tracked").write_text("1")
            for command in ("init", "add .", "-c user.name=test -c user.email=test@example.com commit -m first"):
                subprocess.run(["git", *command.split()], cwd=folder, check=True, capture_output=True)
            clean = source.revision()
            Path(folder, "notes").write_text("1")
            self.assertEqual(source.revision(), clean)
            Path(folder, "tracked").write_text("2")
            self.assertEqual(source.revision().version, clean.version + ".modified")

    def test_the_tag_for_macos_follows_the_binary(self):
        header = struct.pack("<8I", 0xFEEDFACF, 0, 0, 0, 2, 0, 0, 0)
        commands = struct.pack("<4I", 0x19, 16, 0, 0) + struct.pack("<6I", 0x32, 24, 1, 13 << 16, 13 << 16, 0)
        self.assertEqual(PLATFORMS["darwin/arm64"].tags(header + commands), ["macosx_13_0_arm64"])
