package cli_test

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/framework/cli"
	"github.com/ccvmin/ccvmin/internal/call"
	"github.com/ccvmin/ccvmin/plugins"
)

// A request of version 1, which every later release must take. Never edit it.
const requestV1 = `{"version":1,"command":["solve"],"options":{"Block":"key"},"tables":[` +
	`{"name":"A","rows":4,"columns":[{"name":"a","labels":[]},{"name":"key","labels":["p","q"]}]},` +
	`{"name":"y","rows":4,"columns":[{"name":"y","labels":[]}]}]}` + "\n"

var columnsV1 = []float64{1, 2, 4, 7, 0, 0, 1, 1, 6, 3, 12, 21}

func withColumns(header string, values []float64) []byte {
	data, _ := binary.Append([]byte(header), binary.LittleEndian, values) // it takes any floats
	return data
}

// callWith returns the reply, and what follows it. The input ends only if the caller is gone.
func callWith(t *testing.T, request []byte, callerStays bool) (reply call.Reply, rest []byte) {
	t.Helper()
	in := io.Reader(bytes.NewReader(request))
	if callerStays {
		open, end := io.Pipe()
		defer func() { _ = end.Close() }()
		in = io.MultiReader(in, open)
	}
	var out bytes.Buffer
	cli.Run(t.Context(), plugins.Registry(), []string{"call"}, cli.Streams{In: in, Out: &out})
	for {
		var message call.Message
		line, _ := out.ReadBytes('\n')
		if err := json.Unmarshal(line, &message); err != nil {
			t.Fatalf("%v in %q", err, line)
		}
		if message.Reply != nil {
			return *message.Reply, out.Bytes()
		}
	}
}

func TestARequestOfVersion1IsAnswered(t *testing.T) {
	reply, rest := callWith(t, withColumns(requestV1, columnsV1), true)
	var result framework.Result
	err := json.Unmarshal(reply.Result, &result)
	if err != nil || reply.Status != 0 || len(rest) > 0 || !strings.Contains(reply.Summary, "2 blocks by key") {
		t.Fatalf("%v, %+v", err, reply)
	}
	if !slices.Equal(result.Assignment, []int{1, 0, 2, 3}) || math.Abs(result.Fits[0].Coefficients[0]-3) > 1e-12 {
		t.Errorf("got %s", reply.Result)
	}
}

func TestOnlyWhatTheCallerLacksOfTheTableIsSent(t *testing.T) {
	header := strings.Replace(requestV1, "{", `{"wants_table":true,`, 1)
	reply, rest := callWith(t, withColumns(header, columnsV1), true)
	sent := make([]float64, len(rest)/8)
	if _, err := binary.Decode(rest, binary.LittleEndian, sent); err != nil || len(reply.Table.Columns) != 6 {
		t.Fatalf("%v, %+v", err, reply)
	}
	near := func(x, y float64) bool { return math.Abs(x-y) < 1e-12 }
	if !slices.EqualFunc(sent, []float64{2, 1, 3, 4, 3, 6, 12, 21, 0, 0, 0, 0}, near) {
		t.Errorf("the responses' rows, the fitted values and the residuals are %v", sent)
	}
}

func TestTheEndOfTheInputInterrupts(t *testing.T) {
	t.Chdir(t.TempDir())
	if status, _, stderr := run(t.Context(), plugins.Registry(), "", "generate -m 100 -n 14 --out data.csv"); status != 0 {
		t.Fatal(stderr)
	}
	reply, _ := callWith(t, []byte(`{"version":1,"command":["solve"],"files":["data.csv"]}`+"\n"), false)
	if reply.Status != 130 || !bytes.Contains(reply.Result, []byte(`"status":"interrupted"`)) {
		t.Errorf("got %+v", reply)
	}
}

func TestADamagedRequestIsRefused(t *testing.T) {
	whole := withColumns(requestV1, columnsV1)
	edited := func(old, replacement string) []byte { return bytes.Replace(whole, []byte(old), []byte(replacement), 1) }
	for want, request := range map[string][]byte{
		"cannot read the request":           nil,
		"the request is damaged":            []byte("a,y\n1,2\n"),
		"the request has version 2":         edited(`"version":1`, `"version":2`),
		`y: cannot read column "y"`:         whole[:len(whole)-1],
		"A is empty":                        edited(`"rows":4`, `"rows":-4`),
		"A: 4000000000 rows by 2 columns":   edited(`"rows":4`, `"rows":4000000000`),
		`row 3, column "key": 1 is not the`: edited(`["p","q"]`, `["p"]`),
		`unknown option "Blok"`:             edited("Block", "Blok"),
		`A has no column "kee"`:             edited(`"Block":"key"`, `"Block":"kee"`),
		`unknown command "slove"`:           edited(`["solve"],"options":{"Block":"key"}`, `["slove"]`),
		"a request has files or tables":     edited(`"options"`, `"files":["a.csv"],"options"`),
	} {
		if reply, _ := callWith(t, request, false); !strings.Contains(reply.Error, want) || reply.Result != nil {
			t.Errorf("want %q, got %+v", want, reply)
		}
	}
}
