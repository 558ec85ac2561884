package remote

import (
	"encoding/hex"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"google.golang.org/protobuf/proto"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/framework/internal/search/roster"
	"github.com/ccvmin/ccvmin/framework/kernel"
	"github.com/ccvmin/ccvmin/internal/data/synthetic"
	pb "github.com/ccvmin/ccvmin/internal/pluginpb"
	"github.com/ccvmin/ccvmin/plugins"
)

// sent returns a message as the other side receives it.
func sent[M proto.Message](t testing.TB, message M) M {
	t.Helper()
	received := message.ProtoReflect().New().Interface().(M)
	if err := proto.Unmarshal(encode(t, message), received); err != nil {
		t.Fatal(err)
	}
	return received
}

func encode(t testing.TB, message proto.Message) []byte {
	t.Helper()
	data, err := proto.Marshal(message)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// smallSetup has six rows in two blocks, and points of two coordinates.
func smallSetup(t testing.TB) *framework.Setup {
	t.Helper()
	spec := synthetic.Default()
	spec.Rows, spec.Columns, spec.Blocks = 6, 2, 2
	problem, _ := spec.Generate()
	in, err := framework.Presolve(problem)
	if err != nil {
		t.Fatal(err)
	}
	return &framework.Setup{Instance: in, Options: framework.Options{}, Kernel: kernel.Go}
}

func oneBox() *framework.Boxes {
	return &framework.Boxes{
		Dim:  2,
		Ends: []float64{-1, 0.5, 0, 1},
		Info: []framework.Info{{Lower: 0.25, Guess: math.Inf(1), Depth: 3, Edge: -1}},
	}
}

// The Python helper's tests have the same bytes.
func TestABoxHasTheBytesOfTheProtocol(t *testing.T) {
	message := packBoxes(oneBox())
	const ends = "000000000000f0bf" + "000000000000e03f" + "0000000000000000" + "000000000000f03f"
	const info = "000000000000d03f" + "000000000000f07f" + "03000000" + "ffffffff"
	if hex.EncodeToString(message.Ends) != ends || hex.EncodeToString(message.Info) != info {
		t.Errorf("got %x and %x", message.Ends, message.Info)
	}
	if got, err := unpackBoxes(sent(t, message), 2); err != nil || !reflect.DeepEqual(got, oneBox()) {
		t.Errorf("it came back as %+v, %v", got, err)
	}
}

func TestTheSlowConversionAgreesWithTheQuickOne(t *testing.T) {
	if !littleEndian {
		t.Skip("this machine has only the slow one")
	}
	values := []float64{1.5, math.Inf(-1), 1e-300}
	quick := string(pack(values))
	littleEndian = false
	defer func() { littleEndian = true }()
	back, err := unpack[float64]([]byte(quick), "values")
	if string(pack(values)) != quick || err != nil || !reflect.DeepEqual(back, values) {
		t.Errorf("got %x and %v, %v", pack(values), back, err)
	}
}

func TestASetupArrivesWhole(t *testing.T) {
	setup := smallSetup(t)
	setup.Options = framework.Options{
		"a": framework.Bool(true), "b": framework.Int(-3), "c": framework.Float(0.5),
		"d": framework.Text("é"), "e": framework.Duration(time.Minute),
	}
	plugin := framework.Plugin{Name: "mine", New: framework.NewBound(nil), Options: []framework.Option{
		{Name: "a", Default: framework.Bool(false)}, {Name: "b", Default: framework.Int(0)},
		{Name: "c", Default: framework.Float(0)}, {Name: "d", Default: framework.Text("")},
		{Name: "e", Default: framework.Duration(0)},
	}}
	message := packSetup(setup)
	message.Options["later"] = packValue(framework.Int(1))
	if got, err := unpackSetup(sent(t, message), plugin); err != nil || !reflect.DeepEqual(got, roster.Standalone(plugin, *setup)) {
		t.Errorf("got %+v, %v", got, err)
	}
	message.Options["b"] = packValue(framework.Text("three"))
	if _, err := unpackSetup(message, plugin); err == nil {
		t.Error("an option of the wrong type passes")
	}
}

func TestPairsAndLimitsArriveWhole(t *testing.T) {
	spec := synthetic.Default()
	spec.Rows, spec.Columns, spec.Blocks, spec.Observed = 8, 2, 2, 7
	problem, _ := spec.Generate()
	problem.Limits = []framework.Limit{{Column: "a1", Upper: math.Inf(1)}}
	in, err := framework.Presolve(problem)
	if err != nil {
		t.Fatal(err)
	}
	message := packSetup(&framework.Setup{Instance: in})
	if got, err := unpackInstance(sent(t, message)); err != nil || !reflect.DeepEqual(got, in) {
		t.Errorf("got %+v, %v", got, err)
	}
	message.Pairs++
	if _, err := unpackInstance(message); err == nil {
		t.Error("more pairs than responses pass")
	}
}

func TestADescriptionArrivesWhole(t *testing.T) {
	for _, want := range plugins.Registry().Plugins() {
		if want.Kind() == framework.KindSieve { // which is never served
			continue
		}
		got, err := new(program).unpackDescription(sent(t, packDescription(want)))
		if err != nil || got.FullName() != want.FullName() || got.Doc != want.Doc || !slices.Equal(got.Models, want.Models) {
			t.Fatalf("%s came as %+v, %v", want.FullName(), got, err)
		}
		if !reflect.DeepEqual(got.Keys(), want.Keys()) {
			t.Errorf("%s has the keys %+v", want.FullName(), got.Keys())
		}
	}
}

func TestAnswersOfTheWrongSizeAreRefused(t *testing.T) {
	box := packBoxes(oneBox())
	batch := &framework.Assignments{Lower: make([]float64, 1), Cost: make([]float64, 1), Pairings: make([]int32, 6)}
	one := pack([]float64{1})
	children := &framework.Children{Boxes: framework.Boxes{Dim: 2}}
	for want, err := range map[string]error{
		"0 bytes of information for 1 boxes": unpackBoxesInto(oneBox(), nil),
		"boxes take 24 bytes":                unpackBoxesInto(oneBox(), &pb.Boxes{Ends: box.Ends[8:], Info: box.Info}),
		"bounds take 0 bytes":                unpackAssigned(batch, nil),
		"costs take 7 bytes":                 unpackAssigned(batch, &pb.Assigned{Lower: one, Cost: one[1:]}),
		"pairings take 0 bytes":              unpackAssigned(batch, &pb.Assigned{Lower: one, Cost: one}),
		"parents take 3 bytes":               unpackChildren(children, &pb.Children{Parent: one[:3]}),
		"children take 32 bytes":             unpackChildren(children, &pb.Children{Parent: one, Ends: box.Ends}),
		"no proposals":                       unpackProposals(new(framework.Proposals), nil),
		"points take 7 bytes":                unpackProposals(new(framework.Proposals), &pb.Proposals{Points: one[1:]}),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
