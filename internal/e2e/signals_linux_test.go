package e2e

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/testenv"
)

// A background is a ccvmin in a process group of its own, with a TMPDIR of its own.
type background struct {
	*exec.Cmd
	stdout bytes.Buffer
	tmp    string
}

// startUntil starts ccvmin, and waits until it writes the text to standard error.
func startUntil(t *testing.T, text string, args ...string) *background {
	t.Helper()
	return startProgramUntil(t, "ccvmin", text, args...)
}

func startProgramUntil(t *testing.T, program, text string, args ...string) *background {
	t.Helper()
	tmp, err := os.MkdirTemp("/tmp", "e2e") // short enough to hold sockets
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = os.RemoveAll(tmp) })
	b := &background{Cmd: exec.CommandContext(t.Context(), program, args...), tmp: tmp}
	b.Stdout, b.Env, b.SysProcAttr = &b.stdout, append(os.Environ(), "TMPDIR="+tmp), &syscall.SysProcAttr{Setpgid: true}
	stderr, err := b.StderrPipe()
	if err == nil {
		err = b.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	seen := ""
	for lines := bufio.NewScanner(stderr); !strings.Contains(seen, text); seen += lines.Text() {
		if !lines.Scan() {
			t.Fatalf("no %q in %q", text, seen)
		}
	}
	go func() { _, _ = io.Copy(io.Discard, stderr) }()
	return b
}

func (b *background) signalGroup(t *testing.T, signal syscall.Signal) int {
	t.Helper()
	if err := syscall.Kill(-b.Process.Pid, signal); err != nil {
		t.Fatal(err)
	}
	_ = b.Wait()
	return b.ProcessState.ExitCode()
}

// remains lists the processes that have this run's TMPDIR in their environment
// or arguments, and the files in it.
func (b *background) remains() []string {
	left, _ := filepath.Glob(b.tmp + "/*")
	processes, _ := filepath.Glob("/proc/[0-9]*")
	for _, process := range processes {
		environ, _ := os.ReadFile(process + "/environ")
		if command, _ := os.ReadFile(process + "/cmdline"); bytes.Contains(append(environ, command...), []byte(b.tmp)) {
			left = append(left, fmt.Sprintf("%q", command))
		}
	}
	return left
}

func (b *background) wantNoRemains(t *testing.T) {
	t.Helper()
	for range 1000 {
		if len(b.remains()) == 0 {
			return
		}
		time.Sleep(10 * time.Millisecond)
	}
	t.Errorf("left behind: %v", b.remains())
}

func TestInterruptPrintsTheBestResult(t *testing.T) {
	t.Parallel()
	b := startUntil(t, "You can", "solve", generate(t, "-m 100 -n 14"), "--json", `--set=lap.command=["ccvmin","plugin","serve","lap-sort"]`)
	code := b.signalGroup(t, syscall.SIGINT)
	if r := parse(t, b.stdout.String()); code != 130 || r.Status != framework.StatusInterrupted || r.Certified || len(r.Assignment) != 100 {
		t.Errorf("exit status %d with %+v", code, r)
	}
	b.wantNoRemains(t)
}

// signalTwice signals a run whose bound takes so long to stop. The pause keeps the signals apart.
func signalTwice(t *testing.T, signal syscall.Signal, linger string, args ...string) *background {
	t.Helper()
	b := startProgramUntil(t, "broken", "lingering", append(args, `--set=bound=[{use="linger",for="`+linger+`"}]`)...)
	if err := b.Process.Signal(signal); err != nil {
		t.Fatal(err)
	}
	time.Sleep(100 * time.Millisecond)
	if code := b.signalGroup(t, signal); code != 130 {
		t.Errorf("exit status %d", code)
	}
	return b
}

func TestASecondSIGTERMSparesTheLastSave(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "run.ckpt")
	b := signalTwice(t, syscall.SIGTERM, "1s", "solve", generate(t, "-m 30 -n 3"), "--json", "--checkpoint", path, "--checkpoint-every=1h")
	if got, saved := parse(t, b.stdout.String()), merged(t, path); got.Status != framework.StatusInterrupted || saved.RSS < got.RSS {
		t.Errorf("%s with RSS %g, and %g as saved", got.Status, got.RSS, saved.RSS)
	}
}

func TestASecondSIGINTEndsTheProcess(t *testing.T) {
	t.Parallel()
	if b := signalTwice(t, syscall.SIGINT, "1h", "solve", generate(t, "-m 30 -n 3")); b.stdout.Len() > 0 {
		t.Errorf("it printed %q", &b.stdout)
	}
}

func TestInterruptSparesAPythonPlugin(t *testing.T) {
	testenv.NeedPython(t)
	t.Setenv("PYTHONPATH", filepath.Join(checkout, "python"))
	b := startUntil(t, "RSS", "solve", generate(t, "-m 100 -n 9"), "--json", "--config", filepath.Join(checkout, "examples/scipy-lap/config.toml"))
	if code := b.signalGroup(t, syscall.SIGINT); code != 130 || parse(t, b.stdout.String()).Status != framework.StatusInterrupted {
		t.Errorf("exit status %d with %s", code, &b.stdout)
	}
	b.wantNoRemains(t)
}

func TestNothingOutlivesAKilledHost(t *testing.T) {
	t.Parallel()
	// The shell makes the plugin a grandchild.
	b := startUntil(t, "hanging", "solve", generate(t, "-m 30 -n 3"), `--set=bound=[{command=["sh","-c","broken plugin serve bound-hang; true"]}]`)
	if len(b.remains()) < 4 {
		t.Fatalf("while it runs there are only %v", b.remains())
	}
	b.signalGroup(t, syscall.SIGKILL)
	b.wantNoRemains(t)
}

func TestOctaveKeepsTheBestResultAtCtrlC(t *testing.T) {
	t.Parallel()
	temporary := t.TempDir()
	command := octave(t, temporary, "[~, p, r] = ccvmin(randn(100, 14), randn(100, 1)); printf('%s %d', r.status, numel(p))")
	b := startProgramUntil(t, command[0], " nodes", command[1:]...)
	if status := b.signalGroup(t, syscall.SIGINT); status != 0 || b.stdout.String() != "interrupted 100" {
		t.Errorf("exit status %d, and %q", status, &b.stdout)
	}
	wantEmpty(t, temporary)
}
