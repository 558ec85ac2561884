package remote

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/ccvmin/ccvmin/framework"
	pb "github.com/ccvmin/ccvmin/internal/pluginpb"
)

// served is the plugin object of one session.
type served struct {
	plugin   framework.Plugin
	stream   pb.Plugin_SessionServer
	instance *framework.Instance // nil until it is set up

	// Only the one of its kind is set.
	assigner  framework.Assigner
	brancher  framework.Brancher
	selector  framework.Selector
	bound     framework.Bound
	heuristic framework.Heuristic
	// These are set if it has them.
	resetter framework.Resetter
	closer   io.Closer

	batch framework.Assignments // a buffer
	held  int                   // the boxes in a selector
}

var done = &pb.Response{Answer: &pb.Response_Done{Done: true}}

func (s *served) answer(request *pb.Request) (_ *pb.Response, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v", cause)
		}
	}()
	ctx := s.stream.Context()
	if request.ResetSeed != nil && s.resetter != nil {
		s.resetter.Reset(*request.ResetSeed)
		s.held = 0
	}
	if kind := kindFor(request); kind != "" && (s.instance == nil || kind != s.plugin.Kind()) {
		return nil, fmt.Errorf("the host made a call for a %s plugin, and has set up none", kind)
	}
	switch call := request.Call.(type) {
	case *pb.Request_Setup:
		return s.setUp(call.Setup)
	case *pb.Request_Assign:
		assigned, err := answerAssign(ctx, s.assigner, s.instance, &s.batch, call.Assign)
		return &pb.Response{Answer: &pb.Response_Assigned{Assigned: assigned}}, err
	case *pb.Request_Bound:
		return s.boundBoxes(ctx, call.Bound)
	case *pb.Request_Branch:
		return s.branch(ctx, call.Branch)
	case *pb.Request_Push:
		return s.push(ctx, call.Push)
	case *pb.Request_Pop:
		return s.pop(ctx, int(call.Pop))
	case *pb.Request_Propose:
		return s.propose(ctx, call.Propose)
	}
	return nil, errors.New("the host made a call that this plugin's version does not know")
}

// kindFor returns the kind of plugin that a call is for, or "".
func kindFor(request *pb.Request) framework.Kind {
	switch request.Call.(type) {
	case *pb.Request_Assign:
		return framework.KindLap
	case *pb.Request_Bound:
		return framework.KindBound
	case *pb.Request_Branch:
		return framework.KindBranch
	case *pb.Request_Push, *pb.Request_Pop:
		return framework.KindSelect
	case *pb.Request_Propose:
		return framework.KindHeuristic
	}
	return ""
}

func (s *served) setUp(message *pb.Setup) (*pb.Response, error) {
	if s.instance != nil {
		return nil, errors.New("the host set up one session twice")
	}
	setup, err := unpackSetup(message, s.plugin)
	if err != nil {
		return nil, err
	}
	if refusal := s.construct(setup); refusal != nil {
		return &pb.Response{Answer: &pb.Response_Refusal{Refusal: refusal.Error()}}, nil //nolint:nilerr // an answer
	}
	s.instance = setup.Instance
	return done, nil
}

func (s *served) construct(setup *framework.Setup) (err error) {
	if s.plugin.Kind() != framework.KindLap {
		setup.Assigner = hostAssigner{s.stream}
	}
	switch constructor := s.plugin.New.(type) {
	case framework.NewAssigner:
		s.assigner, err = build(s, constructor, setup)
	case framework.NewBrancher:
		s.brancher, err = build(s, constructor, setup)
	case framework.NewSelector:
		s.selector, err = build(s, constructor, setup)
	case framework.NewBound:
		s.bound, err = build(s, constructor, setup)
	case framework.NewHeuristic:
		s.heuristic, err = build(s, constructor, setup)
	}
	return err
}

func build[P comparable](s *served, constructor func(*framework.Setup) (P, error), setup *framework.Setup) (P, error) {
	object, err := constructor(setup)
	if err == nil {
		s.resetter, _ = any(object).(framework.Resetter)
		s.closer, _ = any(object).(io.Closer)
	}
	return object, err
}

func (s *served) boundBoxes(ctx context.Context, message *pb.Bound) (*pb.Response, error) {
	boxes, err := unpackBoxes(message.Boxes, s.instance.Dim())
	if err != nil {
		return nil, err
	}
	err = s.bound.Bound(ctx, boxes, message.Cutoff)
	return &pb.Response{Answer: &pb.Response_Bounded{Bounded: packBoxes(boxes)}}, err
}

func (s *served) branch(ctx context.Context, message *pb.Boxes) (*pb.Response, error) {
	parents, err := unpackBoxes(message, s.instance.Dim())
	if err != nil {
		return nil, err
	}
	children := &framework.Children{Boxes: framework.Boxes{Dim: parents.Dim}}
	err = s.brancher.Branch(ctx, parents, children)
	return &pb.Response{Answer: &pb.Response_Children{Children: packChildren(children)}}, err
}

func (s *served) push(ctx context.Context, message *pb.Push) (*pb.Response, error) {
	boxes, err := unpackBoxes(message.Boxes, s.instance.Dim())
	if err != nil {
		return nil, err
	}
	ids := make([]int32, boxes.Len())
	if err := unpackInto(ids, message.Ids, "IDs"); err != nil {
		return nil, err
	}
	s.held += len(ids)
	return done, s.selector.Push(ctx, ids, boxes)
}

func (s *served) pop(ctx context.Context, count int) (*pb.Response, error) {
	if count < 0 || count > s.held {
		return nil, fmt.Errorf("the host asked for %d of %d boxes", count, s.held)
	}
	s.held -= count
	ids := make([]int32, count)
	given, err := s.selector.Pop(ctx, ids)
	return &pb.Response{Answer: &pb.Response_Popped{Popped: pack(ids[:given])}}, err
}

func (s *served) propose(ctx context.Context, message *pb.Propose) (*pb.Response, error) {
	request, err := unpackPropose(message, s.instance.Dim())
	if err != nil {
		return nil, err
	}
	var out framework.Proposals
	err = s.heuristic.Propose(ctx, request, &out)
	return &pb.Response{Answer: &pb.Response_Proposals{Proposals: packProposals(&out)}}, err
}

// A hostAssigner asks the host's assignment solver, in the middle of a call.
type hostAssigner struct{ stream pb.Plugin_SessionServer }

func (h hostAssigner) Assign(_ context.Context, batch *framework.Assignments) error {
	if err := h.stream.Send(&pb.Response{Answer: &pb.Response_Assign{Assign: packAssign(batch)}}); err != nil {
		return err
	}
	request, err := h.stream.Recv()
	if err != nil {
		return err
	}
	return unpackAssigned(batch, request.GetAssigned())
}
