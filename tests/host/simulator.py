"""Runs the simulator that the environment variable CIA406_SIM names."""

from __future__ import annotations

import os
import re
import subprocess
import tempfile
import unittest
from pathlib import Path

SIM = os.environ["CIA406_SIM"]
PATIENCE_S = 120
READ_POSITION = "601#4004600000000000\n"
PRESET_77 = "601#230360004D000000\n"


def run(*flags: str | Path, script: str | bytes = b"") -> subprocess.CompletedProcess[str]:
    data = script.encode() if isinstance(script, str) else script
    done = subprocess.run([SIM, *flags], input=data, capture_output=True, timeout=PATIENCE_S)
    out, error = (text.decode(errors="replace") for text in (done.stdout, done.stderr))
    return subprocess.CompletedProcess(done.args, done.returncode, out, error)


class SimulatorTest(unittest.TestCase):
    def scratch_file(self, name: str) -> Path:
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        return Path(folder.name, name)

    def play(self, script: str | bytes, *flags: str | Path) -> list[str]:
        """The lines that a good script prints."""
        done = run("--script", "-", *flags, script=script)
        self.assertEqual((done.returncode, done.stderr), (0, ""))
        return done.stdout.splitlines()

    def sent(self, script: str, *flags: str | Path) -> list[str]:
        """The device's frames, less the first boot-up."""
        return [line.split()[2] for line in self.play(script, *flags) if line.endswith(" T")][1:]

    def position_after(self, script: str, *flags: str | Path) -> int:
        reply = self.sent(f"{script}\n{READ_POSITION}", *flags)[-1]
        self.assertEqual(reply[:12], "581#43046000")
        return int.from_bytes(bytes.fromhex(reply[12:]), "little")

    def assert_refused(self, done: subprocess.CompletedProcess[str], start: str, why: str) -> None:
        self.assertEqual(done.returncode, 2, done.stderr)
        self.assertRegex(done.stderr, f"^{re.escape(start)}: .*{re.escape(why)}")
