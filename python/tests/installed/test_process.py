"""The binary's process: interrupts, failures, and what is left behind."""

import multiprocessing
import os
import signal
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from unittest import mock

import numpy as np

import ccvmin
from support import Case, command

# No machine proves this.
ENDLESS = "import ccvmin, os; data = ccvmin.generate(m=100, n=14)\n"
NO_CHILD_IS_LEFT = """
try:
    os.wait()
except ChildProcessError:
    print("alone")
"""


def rss_of_seed(seed):
    data = ccvmin.generate(m=20, n=2, seed=seed)
    return ccvmin.solve(data.A, data.y).rss


class Processes(Case):
    def signal_midway(self, code, send):
        """Return the output, which ends only when the binary has closed its standard error too."""
        with subprocess.Popen(
            [sys.executable, "-c", ENDLESS + code], stdout=subprocess.PIPE, stderr=subprocess.PIPE, encoding="utf-8",
            start_new_session=True, env={**os.environ, "TMPDIR": os.getcwd()},
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        ) as child:
            next(line for line in child.stderr if " nodes" in line)  # the progress
            send(child.pid)
            return "".join(child.communicate(timeout=120))

    def test_an_interrupt_keeps_the_best_result(self):
        code = "r = ccvmin.solve(data.A, data.y); print(r.status, r.certified, len(r.table))" + NO_CHILD_IS_LEFT
        for kill in (os.kill, os.killpg):  # a terminal signals the whole group
            with self.subTest(kill.__name__):
                output = self.signal_midway(code, lambda pid: kill(pid, signal.SIGINT))
                self.assertIn("interrupted False 100\nalone\n", output)
                self.assertIn("SolverWarning: the run was interrupted", output)
                self.assertEqual(os.listdir(), [])

    def test_an_interrupt_goes_through_the_estimator(self):
        code = """
model = ccvmin.ShuffledRegression()
try:
    model.fit(data.A, data.y)
except KeyboardInterrupt:
    print(model.result_.status, model.coef_.shape)
"""
        self.assertIn("interrupted (14,)", self.signal_midway(code, lambda pid: os.kill(pid, signal.SIGINT)))

    def test_the_binary_saves_and_ends_when_python_is_killed(self):
        code = "ccvmin.solve(data.A, data.y, checkpoint='run.ckpt', checkpoint_every=3600, report='r.html')"
        self.signal_midway(code, lambda pid: os.kill(pid, signal.SIGKILL))
        self.assertEqual(sorted(os.listdir()), ["r.html", "run.ckpt"])
        self.assertIn("node_limit", command("resume", "run.ckpt", "--node-limit", "10"))

    def test_a_warning_comes_before_the_search_and_can_end_it(self):
        data = ccvmin.generate(m=100, n=14)
        warnings.simplefilter("error", ccvmin.SolverWarning)
        with self.assertRaisesRegex(ccvmin.SolverWarning, "looks like an index"):
            ccvmin.solve(np.column_stack([np.arange(100), data.A]), data.y)
        with self.assertRaises(ChildProcessError):
            os.wait()

    def test_threads_and_forks(self):
        want = [rss_of_seed(seed) for seed in range(4)]
        with ThreadPoolExecutor(4) as pool:
            self.assertEqual(list(pool.map(rss_of_seed, range(4))), want)
        with multiprocessing.get_context("fork").Pool(2) as pool:
            self.assertEqual(pool.map(rss_of_seed, range(4)), want)

    def test_a_program_that_gives_no_answer(self):
        Path("other").write_text("#!/bin/sh\necho hello\nexit 3\n")
        os.chmod("other", 0o755)
        for program, message in [("./missing", "cannot run ./missing"), ("./other", "status 3, and gave no answer")]:
            with mock.patch.dict(os.environ, CCVMIN_BINARY=program), self.assertRaisesRegex(RuntimeError, message):
                ccvmin.solve(np.arange(100_000), np.arange(100_000))

    def test_a_plugin_in_python_and_its_failure(self):
        example = Path(os.environ["CHECKOUT"], "examples/scipy-lap/scipy_lap.py").read_text()
        Path("good.py").write_text(example)
        Path("bad.py").write_text(example.replace("linear_sum_assignment(", "(lambda *_: 1 / 0)("))
        data = ccvmin.generate(m=12, n=2)
        result = ccvmin.solve(data.A, data.y, set={"lap.command": [sys.executable, "good.py"]})
        self.assertEqual((result.certified, len(result.depends_on)), (True, 1))
        with self.assertRaisesRegex(ccvmin.SolverError, "ZeroDivisionError") as caught:
            ccvmin.solve(data.A, data.y, set={"lap.command": [sys.executable, "bad.py"]})
        self.assertEqual(caught.exception.result.status, "failed")

    def test_a_search_that_is_left_to_slurm_has_no_result(self):
        data = ccvmin.generate(m=12, n=2)
        self.assertIsNone(ccvmin.solve(data.A, data.y, slurm=True, dry_run=True))
