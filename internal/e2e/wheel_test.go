package e2e

import (
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/ccvmin/ccvmin/internal/testenv"
)

// awkwardFolder returns a new one, outside the checkout, whose name a shell would misread.
func awkwardFolder(t *testing.T) string {
	t.Helper()
	folder := filepath.Join(t.TempDir(), "l'été à Zürich")
	if err := os.Mkdir(folder, 0o777); err != nil {
		t.Fatal(err)
	}
	return folder
}

// A venv is a fresh virtual environment. It takes NumPy and the like from the system, so it needs no network.
type venv struct{ home, bin string }

func newVenv(t *testing.T) venv {
	t.Helper()
	testenv.NeedFull(t)
	testenv.NeedUnix(t)
	testenv.NeedPython(t)
	testenv.Need(t, testenv.PythonHas("ensurepip, pandas, sklearn, mypy"), "python3 with venv, pandas, scikit-learn and mypy")
	home := awkwardFolder(t)
	run(t, home, "python3", "-m", "venv", "--system-site-packages", "my venv")
	return venv{home: home, bin: filepath.Join(home, "my venv", "bin")}
}

func (v venv) install(t *testing.T, source ...string) {
	t.Helper()
	run(t, v.home, append([]string{filepath.Join(v.bin, "python"), "-m", "pip", "install", "--no-index", "--no-cache-dir"}, source...)...)
}

// run runs a command with nothing but the environment's own programs on the path, and so without Go.
func (v venv) run(t *testing.T, command ...string) string {
	t.Helper()
	dir, err := os.MkdirTemp(v.home, "données ")
	if err != nil {
		t.Fatal(err)
	}
	settings := []string{"PATH=" + v.bin, "TMPDIR=" + dir, "LANG=C.UTF-8", "CHECKOUT=" + checkout, "PYTHONDONTWRITEBYTECODE=1"}
	return run(t, dir, slices.Concat([]string{"env", "-i"}, settings, command)...)
}

func headCommit(t *testing.T) string {
	t.Helper()
	_, err := os.Stat(filepath.Join(checkout, ".git"))
	testenv.Need(t, err == nil, "a git checkout")
	return strings.TrimSpace(run(t, checkout, "git", "rev-parse", "HEAD"))
}

func TestTheWheelWorksWithoutGo(t *testing.T) {
	t.Parallel()
	v := newVenv(t)
	wheel := run(t, v.home, filepath.Join(checkout, "python", "build-wheel"), filepath.Join(v.home, "the wheels"))
	v.install(t, strings.TrimSpace(wheel)+"[pandas,sklearn,plugin]")

	t.Run("the package's tests", func(t *testing.T) {
		v.run(t, "python", "-m", "unittest", "discover", "-s", filepath.Join(checkout, "python", "tests", "installed"))
	})
	for page, want := range map[string]string{
		"README.md":            `Status +optimal \(proven`,
		"docs/guide/python.md": `(?s)Status +optimal \(proven.*price_fitted.*Proven lower.*proof.*\nfast `,
	} {
		t.Run(page, func(t *testing.T) {
			out := v.run(t, "python", "-c", blocksOf(t, filepath.Join(checkout, page), "python"))
			if !regexp.MustCompile(want).MatchString(out) {
				t.Errorf("got:\n%s", out)
			}
			if page != "README.md" { // whose output is that of the command
				wantShown(t, filepath.Join(checkout, page), out)
			}
		})
	}
}

func TestPipInstallsFromAGitURL(t *testing.T) {
	t.Parallel()
	v := newVenv(t)
	commit := headCommit(t)
	repository := url.URL{Scheme: "git+file", Path: checkout}
	for _, fragment := range []string{"#subdirectory=python", ""} {
		v.install(t, repository.String()+fragment)
		if out := v.run(t, "ccvmin", "version"); !strings.HasSuffix(out, ", commit "+commit+"\n") {
			t.Errorf("%q gives %s", fragment, out)
		}
		v.run(t, "python", "-c", "import ccvmin; assert ccvmin.solve([1, 2, 4], [8, 2, 4]).certified")
		v.run(t, "python", "-m", "pip", "uninstall", "--yes", "ccvmin")
	}

	t.Run("the helper alone, without Go", func(t *testing.T) {
		v.run(t, "python", "-m", "pip", "install", "--no-index", filepath.Join(checkout, "python"))
		v.run(t, "python", "-c", "import ccvmin_plugin")
		v.run(t, "python", "-m", "pip", "uninstall", "--yes", "ccvmin-plugin")
	})
	t.Run("editable", func(t *testing.T) {
		v.install(t, "--editable", checkout)
		out := v.run(t, "python", "-c", "import ccvmin; assert ccvmin.solve([1, 2, 4], [8, 2, 4]).certified; print(ccvmin.__file__)")
		if !strings.HasPrefix(out, checkout) || !strings.Contains(v.run(t, "ccvmin", "version"), commit) {
			t.Errorf("the package is %s", out)
		}
	})
}
