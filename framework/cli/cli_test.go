package cli_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/framework/cli"
	"github.com/ccvmin/ccvmin/plugins"
)

const table = "a,b,y\n1,3,20.1\n2,-1,4.9\n4,0,36\n7,5,-1\n11,2,9.1\n16,-4,8\n"

func ExampleRun() {
	streams := cli.Streams{Out: os.Stdout, Err: os.Stdout}
	status := cli.Run(context.Background(), plugins.Registry(), []string{"config", "check", "paper"}, streams)
	fmt.Println("exit status", status)
	// Output:
	// paper: ok
	// exit status 0
}

func run(ctx context.Context, registry *framework.Registry, stdin, args string) (status int, stdout, stderr string) {
	var out, errs strings.Builder
	status = cli.Run(ctx, registry, strings.Fields(args),
		cli.Streams{In: strings.NewReader(stdin), Out: &out, Err: &errs})
	return status, out.String(), errs.String()
}

func TestEachKindOfOutputGoesToItsStream(t *testing.T) {
	for _, c := range []struct {
		stdin, args    string
		status         int
		stdout, stderr string // "" means nothing
	}{
		{table, "solve -", 0, "optimal (proven", ""},
		{table, "estimate -", 0, "ended during the trial", ""},
		{table, "ranges - --max-rss 0.1", 0, "Proven lower", ""},
		{table, "solve - --x a,b --config nope", 2, "", `"nope" is neither a preset nor a file`},
		{"a,b,y\n1,2,1\n2,4,5\n3,6,2\n", "solve -", 0, "optimal", "warning: these columns are zero or linearly"},
		{"", "generate -m 3 -n 1", 0, "a1,y\n", ""},
		{"", "", 0, "Usage:", ""},
		{"", "solve --help", 0, "--intercept", ""},
		{"", "slove", 2, "", `did you mean "solve"?`},
		{"", "solve - --nope", 2, "", "unknown flag"},
	} {
		status, stdout, stderr := run(t.Context(), plugins.Registry(), c.stdin, c.args)
		has := func(got, want string) bool { return strings.Contains(got, want) && (got == "") == (want == "") }
		if status != c.status || !has(stdout, c.stdout) || !has(stderr, c.stderr) {
			t.Errorf("%q: exit status %d\n%s\n%s", c.args, status, stdout, stderr)
		}
	}
}

func TestTheEndOfTheContextIsAnInterrupt(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	status, stdout, _ := run(ctx, plugins.Registry(), table, "solve - --json")
	var result framework.Result
	err := json.Unmarshal([]byte(stdout), &result)
	if err != nil || status != 130 || result.Status != framework.StatusInterrupted || result.Certified {
		t.Errorf("exit status %d, %v in %s", status, err, stdout)
	}
}

func TestAFailedPluginStillLeavesAResult(t *testing.T) {
	registry := plugins.Registry()
	faulty := framework.NewBound(func(*framework.Setup) (framework.Bound, error) {
		return framework.BoundFunc(func(_, _ []float64, _ float64) float64 { panic("faulty") }), nil
	})
	if err := registry.Add(framework.Plugin{Name: "faulty", New: faulty}); err != nil {
		t.Fatal(err)
	}
	status, stdout, stderr := run(t.Context(), registry, table, `solve - --set bound=[{use="faulty"}]`)
	if status != 1 || !strings.Contains(stdout, "NOT proven") || !strings.Contains(stderr, "bound-faulty: panic") {
		t.Errorf("exit status %d\n%s\n%s", status, stdout, stderr)
	}
	if registry.Launcher != nil {
		t.Error("the command changed the caller's registry")
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, errors.New("no space left") }

func TestAResultThatCannotBeWrittenIsAFailure(t *testing.T) {
	streams := cli.Streams{In: strings.NewReader(table), Out: fullDisk{}}
	if status := cli.Run(t.Context(), plugins.Registry(), []string{"solve", "-"}, streams); status != 1 {
		t.Errorf("exit status %d", status)
	}
}
