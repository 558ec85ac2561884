package e2e

import (
	"bytes"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/testenv"
)

func merged(t *testing.T, paths ...string) framework.Result {
	t.Helper()
	return parse(t, run(t, "", append([]string{"ccvmin", "merge", "--json"}, paths...)...))
}

// Each way is fixed, since a kill may change when a search turns. It may also change how homes grow, and so their boxes.
func TestKillsLoseNoProof(t *testing.T) {
	t.Parallel()
	killRepeatedly(t, "-m 100 -n 7 --seed 5", "--set=sieve.use=none", func(r framework.Result) int64 { return r.Nodes })
	killRepeatedly(t, "-m 100 -n 9 --seed 1", "--set=sieve.when=always", func(r framework.Result) int64 { return r.Sifted })
}

// killRepeatedly checks that broken runs come to the same proof as an unbroken one, with about as many of some nodes.
func killRepeatedly(t *testing.T, problem, way string, count func(framework.Result) int64) {
	t.Helper()
	data, file := generate(t, problem), filepath.Join(t.TempDir(), "run.ckpt")
	want, rng := solve(t, data, way), rand.New(rand.NewPCG(1, 2))
	// The pauses follow this machine's pace, so that the kills fall all over a few runs.
	pause := func() { time.Sleep(time.Duration(rng.Float64() * want.Seconds / 6 * float64(time.Second))) }
	finish := func() {
		got := parse(t, run(t, "", "ccvmin", "resume", file, "--json"))
		if !got.Certified || got.RSS != want.RSS || float64(count(got)) < 0.95*float64(count(want)) {
			t.Fatalf("%s with RSS %v after %d nodes; an unbroken run has %v after %d", got.Status, got.RSS, count(got), want.RSS, count(want))
		}
		if left, _ := os.ReadDir(filepath.Dir(file)); len(left) != 1 || os.Remove(file) != nil {
			t.Fatalf("beside the checkpoint there is %v", left)
		}
	}
	var nodes int64
	for kills := 0; kills < testenv.Size(6, 30); {
		before, err := os.ReadFile(file)
		cmd := exec.Command("ccvmin", "resume", file, "--threads", []string{"1", "2", "3"}[kills%3])
		if err != nil {
			cmd, nodes = exec.Command("ccvmin", "solve", data, way, "--checkpoint", file), 0
		}
		// It saves nearly all the time, so that many kills hit a save.
		if cmd.Args = append(cmd.Args, "--checkpoint-every=1ms"); cmd.Start() != nil {
			t.Fatal("cannot start")
		}
		if err != nil || rng.IntN(4) > 0 { // the other kills may come during the start
			eventually(t, "it saves", func() bool { now, _ := os.ReadFile(file); return !bytes.Equal(now, before) })
		}
		pause()
		_, _ = cmd.Process.Kill(), cmd.Wait()
		state := merged(t, file)
		if state.Nodes < nodes || state.LowerBound > want.RSS {
			t.Fatalf("after %d nodes came %d, with the bound %v", nodes, state.Nodes, state.LowerBound)
		}
		if nodes = state.Nodes; state.Certified {
			finish()
		} else {
			kills++
		}
	}
	finish()
}

func TestSignalsSaveTheSearch(t *testing.T) {
	t.Parallel()
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM} {
		file := filepath.Join(t.TempDir(), "run.ckpt")
		b := startUntil(t, `[1-9][\d.e]* nodes`, "solve", generate(t, "-m 100 -n 11"), "--json", "--checkpoint", file, "--checkpoint-every=1h")
		code := b.signalGroup(t, signal)
		if printed, kept := parse(t, b.stdout.String()), merged(t, file); code != 130 || kept.Nodes == 0 || kept.Nodes != printed.Nodes {
			t.Errorf("%v: exit status %d, %d nodes printed and %d kept", signal, code, printed.Nodes, kept.Nodes)
		}
	}
}
