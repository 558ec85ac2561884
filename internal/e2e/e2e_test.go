// Package e2e tests the built command as a user would run it.
package e2e

import (
	"encoding/json"
	"errors"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/reference/shareddata"
	"github.com/ccvmin/ccvmin/internal/testenv"
)

var checkout, _ = filepath.Abs("../..")

// TestMain puts ccvmin, and a ccvmin with broken plugins, first on PATH.
func TestMain(m *testing.M) {
	bin, err := os.MkdirTemp("", "e2e")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(bin) }()
	if out, err := exec.Command("go", "build", "-o", bin, "../../cmd/ccvmin", "./testdata/broken").CombinedOutput(); err != nil {
		log.Panicf("%v\n%s", err, out)
	}
	if err := os.Setenv("PATH", bin+string(os.PathListSeparator)+os.Getenv("PATH")); err != nil {
		log.Panic(err)
	}
	m.Run()
}

// status runs a command in a script, and wants the given exit status.
func status(ts *testscript.TestScript, _ bool, args []string) {
	got := 0
	if exit, ok := errors.AsType[*exec.ExitError](ts.Exec(args[1], args[2:]...)); ok {
		got = exit.ExitCode()
	}
	if strconv.Itoa(got) != args[0] {
		ts.Fatalf("exit status %d, want %s", got, args[0])
	}
}

func runScripts(t *testing.T, pattern string) {
	t.Helper()
	files, err := filepath.Glob("testdata/scripts/" + pattern + ".txtar")
	if err != nil || len(files) == 0 {
		t.Fatalf("no scripts match %s: %v", pattern, err)
	}
	testscript.Run(t, testscript.Params{
		Files: files, Cmds: map[string]func(*testscript.TestScript, bool, []string){"status": status},
		Setup: func(env *testscript.Env) error {
			env.Setenv("CHECKOUT", checkout)
			env.Setenv("PYTHONPATH", filepath.Join(checkout, "python"))
			env.Setenv("PYTHONDONTWRITEBYTECODE", "1")
			env.Setenv("SHARED", shareddata.Folder())
			env.Setenv("SLURM_CONF", os.Getenv("SLURM_CONF"))
			return nil
		},
	})
}

func TestCommands(t *testing.T) {
	t.Parallel()
	runScripts(t, "cli-*")
}

func TestExternalPlugins(t *testing.T) {
	t.Parallel()
	testenv.NeedUnix(t)
	runScripts(t, "plugin-*")
}

func TestPythonPlugins(t *testing.T) {
	t.Parallel()
	testenv.NeedUnix(t)
	testenv.NeedPython(t)
	runScripts(t, "python-*")
}

// run runs a command in a folder, wants success, and returns its standard output.
func run(t *testing.T, dir string, command ...string) string {
	t.Helper()
	var stderr strings.Builder
	cmd := exec.CommandContext(t.Context(), command[0], command[1:]...)
	cmd.Dir, cmd.Stderr = dir, &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%q: %v\n%s%s", command, err, out, &stderr)
	}
	return string(out)
}

func parse(t *testing.T, text string) (result framework.Result) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &result); err != nil {
		t.Fatalf("%v in %q", err, text)
	}
	return result
}

func solve(t *testing.T, args ...string) framework.Result {
	t.Helper()
	return parse(t, run(t, "", append([]string{"ccvmin", "solve", "--json"}, args...)...))
}

// generate returns the path of a new data file.
func generate(t *testing.T, args string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "data.csv")
	run(t, "", append([]string{"ccvmin", "generate", "--out", path}, strings.Fields(args)...)...)
	return path
}

// eventually waits for something that needs only time.
func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for began := time.Now(); !holds(); time.Sleep(time.Millisecond + time.Since(began)/20) {
		if time.Since(began) > 3*time.Minute {
			t.Fatalf("still waiting until %s", what)
		}
	}
}
