"""What the wheel installs."""

import shutil
import subprocess
import sys
from pathlib import Path

import ccvmin
from support import Case


class Package(Case):
    def test_it_is_the_installed_one_and_has_no_go(self):
        self.assertTrue(Path(ccvmin.__file__).is_relative_to(sys.prefix))
        self.assertTrue(Path(shutil.which("ccvmin")).is_relative_to(sys.prefix))
        self.assertIsNone(shutil.which("go"))

    def test_the_command_passes_on_its_input_and_exit_status(self):
        done = subprocess.run(["ccvmin", "solve", "-"], input="a,y\n1,2\n2,x\n", capture_output=True, text=True)
        self.assertEqual(done.returncode, 2)
        self.assertIn("standard input: row 2", done.stderr)

    def test_it_needs_only_numpy(self):
        code = """
import sys
sys.modules.update(dict.fromkeys(["pandas", "sklearn", "scipy", "grpc", "google"]))
from ccvmin import *
print(solve([1, 2, 4], [8, 2, 4], block=["a", "a", "a"]).assignment)
"""
        for optional, message in [
            ("from ccvmin import ShuffledRegression", "ImportError: ccvmin.ShuffledRegression needs scikit-learn"),
            ("import ccvmin_plugin", "which are the extra ccvmin[plugin]"),
        ]:
            done = subprocess.run([sys.executable, "-c", code + optional], capture_output=True, text=True)
            self.assertEqual(done.stdout, "[1 2 0]\n")
            self.assertIn(message, done.stderr)

    def test_a_type_checker_knows_it(self):
        Path("user.py").write_text("""
import ccvmin
from ccvmin import ShuffledRegression
data = ccvmin.generate(m=10, n=2)
result = ccvmin.solve(data.A, data.y, block=data.block, within={"A1": (0, None)}, known=data.truth)
first: float = result.fits[0].coefficients[0] + ShuffledRegression(seed=1).fit(data.A, data.y).result_.rss
wrong: int = result.status
""")
        done = subprocess.run([sys.executable, "-m", "mypy", "--strict", "user.py"], capture_output=True, text=True)
        self.assertRegex(done.stdout, r"^user.py:7: error: Incompatible types.*\nFound 1 error")
