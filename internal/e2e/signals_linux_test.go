package e2e

import (
	"bufio"
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"sync"
	"syscall"
	"testing"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/testenv"
)

// A background is a ccvmin in a process group of its own, with a TMPDIR of its own.
type background struct {
	*exec.Cmd
	stdout bytes.Buffer
	tmp    string

	mutex  sync.Mutex
	stderr []byte
	closed bool // its standard error
}

// startUntil starts ccvmin, and waits until its standard error matches a pattern.
func startUntil(t *testing.T, pattern string, args ...string) *background {
	t.Helper()
	return startProgramUntil(t, "ccvmin", pattern, args...)
}

func startProgramUntil(t *testing.T, program, pattern string, args ...string) *background {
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
	go func() {
		for lines := bufio.NewScanner(stderr); !b.closed; {
			more := lines.Scan()
			b.mutex.Lock()
			b.stderr, b.closed = append(b.stderr, lines.Bytes()...), !more
			b.mutex.Unlock()
		}
	}()
	b.await(t, pattern)
	return b
}

// await waits until the standard error so far matches a pattern.
func (b *background) await(t *testing.T, pattern string) {
	t.Helper()
	eventually(t, "it writes "+pattern, func() bool {
		b.mutex.Lock()
		defer b.mutex.Unlock()
		matches := regexp.MustCompile(pattern).Match(b.stderr)
		if b.closed && !matches {
			t.Fatalf("no %q in %q", pattern, b.stderr)
		}
		return matches
	})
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
	eventually(t, fmt.Sprint(b.remains(), " are gone"), func() bool { return len(b.remains()) == 0 })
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

// signalTwice signals a run whose bound takes so long to stop. The second comes once the first has arrived.
func signalTwice(t *testing.T, signal syscall.Signal, linger string, args ...string) *background {
	t.Helper()
	b := startProgramUntil(t, "broken", "lingering", append(args, `--set=bound=[{use="linger",for="`+linger+`"}]`)...)
	if err := b.Process.Signal(signal); err != nil {
		t.Fatal(err)
	}
	b.await(t, "stopping")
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
