package remote

import (
	"bytes"
	"context"
	"io"
	"math"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/framework/config"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
	pb "github.com/ccvmin/ccvmin/internal/pluginpb"
	"github.com/ccvmin/ccvmin/plugins"
)

// FuzzWhatAPluginSends has the host read any bytes as a description, and as the answer to each call.
func FuzzWhatAPluginSends(f *testing.F) {
	setup := smallSetup(f)
	registry := plugins.Registry()
	var assigners []framework.Assigner
	for _, plugin := range registry.Plugins() {
		f.Add(encode(f, packDescription(plugin)))
		if constructor, ok := plugin.New.(framework.NewAssigner); ok {
			setup.Options, _ = plugin.Resolve(nil)
			assigner, err := constructor(setup)
			if err != nil {
				f.Fatal(err)
			}
			assigners = append(assigners, assigner)
		}
	}
	halves := &framework.Children{Boxes: framework.Boxes{Dim: 2}}
	halves.Split(oneBox(), 0, 0, -0.5)
	question := func(point ...float64) *pb.Response {
		return &pb.Response{Answer: &pb.Response_Assign{Assign: &pb.Assign{
			Points: pack(point), Targets: pack([]float64{0.1}), WantPairings: true,
		}}}
	}
	for _, response := range []*pb.Response{
		{Answer: &pb.Response_Bounded{Bounded: packBoxes(oneBox())}},
		{Answer: &pb.Response_Children{Children: packChildren(halves)}},
		{Answer: &pb.Response_Proposals{Proposals: &pb.Proposals{Points: pack([]float64{1, 0}), Work: 1}}},
		{Answer: &pb.Response_Assigned{Assigned: &pb.Assigned{Lower: pack([]float64{0}), Cost: pack([]float64{1})}}},
		question(0.6, 0.8), question(math.NaN(), 0), question(1e200, 0),
	} {
		f.Add(encode(f, response))
	}

	f.Fuzz(func(t *testing.T, data []byte) {
		if description := new(pb.Description); proto.Unmarshal(data, description) == nil {
			checkDescription(t, description)
		}
		response := new(pb.Response)
		if proto.Unmarshal(data, response) != nil {
			return
		}
		checkAnswers(t, response)
		for i := 0; i < len(assigners) && response.GetAssign() != nil; i++ {
			checkQuestion(t, assigners[i], setup.Instance, response.GetAssign())
		}
	})
}

// checkDescription wants one that is accepted to have defaults that can be shown.
func checkDescription(t *testing.T, description *pb.Description) {
	plugin, err := new(program).unpackDescription(description)
	if err != nil {
		return
	}
	options, err := plugin.Resolve(nil)
	external := framework.Component{Command: []string{"plugin"}, Options: options}
	text := config.Format(new(framework.Registry), framework.Config{Lap: external})
	if err != nil || !strings.Contains(text, "command") {
		t.Errorf("its defaults give %v and %s", err, text)
	}
}

// checkAnswers wants each one that is accepted to have used all its bytes.
func checkAnswers(t *testing.T, response *pb.Response) {
	if boxes := oneBox(); unpackBoxesInto(boxes, response.GetBounded()) == nil {
		back, given := packBoxes(boxes), response.GetBounded()
		if !bytes.Equal(back.Ends, given.Ends) || !bytes.Equal(back.Info, given.Info) {
			t.Errorf("the boxes were read as %+v", boxes)
		}
	}
	children := &framework.Children{Boxes: framework.Boxes{Dim: 2}}
	if unpackChildren(children, response.GetChildren()) == nil && children.Check(oneBox()) == nil {
		covered := false
		for i := range children.Len() {
			covered = covered || children.Holds(i, []float64{-0.3, 0.7}, 0)
		}
		if !covered {
			t.Errorf("the children %+v pass, and miss a point", children)
		}
	}
	var out framework.Proposals
	if unpackProposals(&out, response.GetProposals()) == nil &&
		8*len(out.Points) != len(response.GetProposals().Points) {
		t.Errorf("the proposals were read as %+v", out)
	}
	var batch framework.Assignments
	batch.Resize(1, 2)
	if unpackAssigned(&batch, response.GetAssigned()) == nil && len(response.GetAssigned().Lower) != 8 {
		t.Errorf("the answer was read as %+v", batch)
	}
}

// checkQuestion wants a plugin's question refused, or answered soundly. For a
// far or NaN point it is enough that the call returns, since the search then blames the asker.
func checkQuestion(t *testing.T, assigner framework.Assigner, in *framework.Instance, question *pb.Assign) {
	var batch framework.Assignments
	_, err := answerAssign(t.Context(), assigner, in, &batch, question)
	if err != nil || !(numeric.Norm(batch.Points) < 1e6) {
		return
	}
	for i, lower := range batch.Lower {
		if cost := batch.Cost[i]; !numeric.Finite(cost) || !(lower <= 1.001*cost+1e-9) {
			t.Errorf("%T answers %v with the bound %v and the cost %v", assigner, batch.Points, lower, cost)
		}
	}
	for at := 0; at < len(batch.Pairings); at += in.Rows {
		if err := in.CheckPairing(batch.Pairings[at:][:in.Rows]); err != nil {
			t.Errorf("%T answers %v with a pairing that is %v", assigner, batch.Points, err)
		}
	}
}

// A silentHost answers no question of a plugin.
type silentHost struct{ pb.Plugin_SessionServer }

func (silentHost) Context() context.Context   { return context.Background() }
func (silentHost) Send(*pb.Response) error    { return nil }
func (silentHost) Recv() (*pb.Request, error) { return nil, io.EOF }

// FuzzWhatAHostSends has a plugin of each kind read any bytes as three requests. It may refuse them, but not panic.
func FuzzWhatAHostSends(f *testing.F) {
	registry := plugins.Registry()
	var oneOfEach []framework.Plugin
	box := packBoxes(oneBox())
	point := pack([]float64{0.6, 0.8})
	push := &pb.Request{Call: &pb.Request_Push{Push: &pb.Push{Ids: pack([]int32{0}), Boxes: box}}}
	for i, c := range []struct {
		name    string
		request *pb.Request
	}{
		{"sort", &pb.Request{Call: &pb.Request_Assign{Assign: &pb.Assign{Points: point, WantPairings: true}}}},
		{"bisect", &pb.Request{Call: &pb.Request_Branch{Branch: box}}},
		{"best-first", &pb.Request{Call: &pb.Request_Pop{Pop: 1}, ResetSeed: new(uint64(1))}},
		{"envelope", &pb.Request{Call: &pb.Request_Bound{Bound: &pb.Bound{Boxes: box, Cutoff: 0.1}}}},
		{"altmin", &pb.Request{Call: &pb.Request_Propose{Propose: &pb.Propose{Starts: point, Best: point}}}},
	} {
		plugin, err := registry.Find(framework.Kinds()[i], c.name)
		if err != nil {
			f.Fatal(err)
		}
		oneOfEach = append(oneOfEach, plugin)
		setup := smallSetup(f)
		setup.Options, _ = plugin.Resolve(nil)
		first := encode(f, &pb.Request{Call: &pb.Request_Setup{Setup: packSetup(setup)}})
		f.Add(uint8(i), first, encode(f, push), encode(f, c.request))
		f.Add(uint8(i), encode(f, c.request), first, first)
	}

	f.Fuzz(func(t *testing.T, kind uint8, first, second, third []byte) {
		object := &served{plugin: oneOfEach[int(kind)%len(oneOfEach)], stream: silentHost{}}
		for _, data := range [][]byte{first, second, third} {
			request := new(pb.Request)
			if proto.Unmarshal(data, request) != nil {
				continue
			}
			if _, err := object.answer(request); err != nil && strings.HasPrefix(err.Error(), "panic") {
				t.Fatalf("%s, given %v: %v", object.plugin.FullName(), request, err)
			}
		}
	})
}
