package remote

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/framework/internal/search/roster"
	pb "github.com/ccvmin/ccvmin/internal/pluginpb"
)

// served is the plugin object of one session.
type served struct {
	plugin framework.Plugin
	stream pb.Plugin_SessionServer
	setup  *framework.Setup // nil until it is set up

	// Only the one of its kind is set.
	assigner  framework.Assigner
	brancher  framework.Brancher
	selector  framework.Selector
	bound     framework.Bound
	heuristic framework.Heuristic
	// These are set if it has them.
	resetter framework.Resetter
	learner  framework.Learner
	listener framework.Listener
	closer   io.Closer

	batch framework.Assignments // a buffer
	held  int                   // the boxes in a selector
}

func done() *pb.Response { return &pb.Response{Answer: &pb.Response_Done{Done: true}} }

func (s *served) answer(request *pb.Request) (_ *pb.Response, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v", cause)
		}
	}()
	ctx := s.stream.Context()
	if request.View != nil && s.setup != nil {
		if err := unpackView(s.setup.View, request.View, s.setup.Instance.Dim()); err != nil {
			return nil, err
		}
	}
	if request.ResetSeed != nil && s.resetter != nil {
		s.resetter.Reset(*request.ResetSeed)
		s.held = 0
	}
	if kind := kindFor(request); kind != "" && (s.setup == nil || kind != s.plugin.Kind()) {
		return nil, fmt.Errorf("the host made a call for a %s plugin, and has set up none", kind)
	}
	switch call := request.Call.(type) {
	case *pb.Request_Setup:
		return s.setUp(call.Setup)
	case *pb.Request_Assign:
		assigned, err := answerAssign(ctx, s.assigner, s.setup.Instance, &s.batch, call.Assign)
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
	case *pb.Request_Hear:
		return s.hear(ctx, call.Hear)
	case *pb.Request_Lesson:
		return s.lesson(ctx)
	case *pb.Request_Learn:
		return s.learn(ctx, call.Learn)
	}
	return nil, errors.New("the host made a call that this plugin's version does not know")
}

// takeCounts returns what the plugin has counted since the last time.
func (s *served) takeCounts() map[string]int64 {
	if s.setup == nil || len(s.setup.Counts) == 0 {
		return nil
	}
	counts := map[string]int64{}
	for name, count := range s.setup.Counts {
		counts[name] = *count
		*count = 0
	}
	return counts
}

func (s *served) unpackBoxes(message *pb.Boxes) (*framework.Boxes, error) {
	return unpackTracked(message, s.setup.Instance.Dim(), s.plugin.Tracks)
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
	if s.setup != nil {
		return nil, errors.New("the host set up one session twice")
	}
	setup, err := unpackSetup(message, s.plugin)
	if err != nil {
		return nil, err
	}
	if refusal := s.construct(setup); refusal != nil {
		return &pb.Response{Answer: &pb.Response_Refusal{Refusal: refusal.Error()}}, nil //nolint:nilerr // an answer
	}
	s.setup = setup
	response := done()
	response.Listens, response.Learns = s.listener != nil, s.learner != nil
	return response, nil
}

func (s *served) construct(setup *framework.Setup) (err error) {
	if s.plugin.Kind() != framework.KindLap {
		setup.Assigner = host{s.stream}
	}
	setup.Prober = roster.Prober(s.plugin, host{s.stream})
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
	if err != nil {
		return object, err
	}
	s.resetter, _ = any(object).(framework.Resetter)
	s.learner, _ = any(object).(framework.Learner)
	s.listener, _ = any(object).(framework.Listener)
	s.closer, _ = any(object).(io.Closer)
	return object, roster.CheckListener(s.plugin, object)
}

func (s *served) boundBoxes(ctx context.Context, message *pb.Bound) (*pb.Response, error) {
	boxes, err := s.unpackBoxes(message.Boxes)
	if err != nil {
		return nil, err
	}
	if err := unpackData(boxes.Nodes, message.Boxes, s.setup); err != nil {
		return nil, err
	}
	err = s.bound.Bound(ctx, boxes, message.Cutoff)
	bounded := packBoxes(boxes)
	packData(bounded, boxes.Nodes, s.setup.Inherited)
	return &pb.Response{Answer: &pb.Response_Bounded{Bounded: bounded}}, err
}

func (s *served) branch(ctx context.Context, message *pb.Boxes) (*pb.Response, error) {
	parents, err := s.unpackBoxes(message)
	if err != nil {
		return nil, err
	}
	children := &framework.Children{Boxes: framework.Boxes{Dim: parents.Dim}}
	err = s.brancher.Branch(ctx, parents, children)
	return &pb.Response{Answer: &pb.Response_Children{Children: packChildren(children)}}, err
}

func (s *served) push(ctx context.Context, message *pb.Push) (*pb.Response, error) {
	boxes, err := s.unpackBoxes(message.Boxes)
	if err != nil {
		return nil, err
	}
	ids := make([]int32, boxes.Len())
	if err := unpackInto(ids, message.Ids, "IDs"); err != nil {
		return nil, err
	}
	s.held += len(ids)
	return done(), s.selector.Push(ctx, ids, boxes)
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
	request, err := unpackPropose(message, s.setup.Instance.Dim())
	if err != nil {
		return nil, err
	}
	var out framework.Proposals
	err = s.heuristic.Propose(ctx, request, &out)
	return &pb.Response{Answer: &pb.Response_Proposals{Proposals: packProposals(&out)}}, err
}

var errUnwanted = errors.New("the host made a call that this plugin has not asked for")

func (s *served) hear(ctx context.Context, message *pb.Hear) (*pb.Response, error) {
	if s.listener == nil || s.setup == nil {
		return nil, errUnwanted
	}
	parents, parentsErr := s.unpackBoxes(message.Parents)
	outcomes, outcomesErr := unpackOutcomes(message.Outcomes, s.setup.Instance.Dim())
	if err := errors.Join(parentsErr, outcomesErr); err != nil {
		return nil, err
	}
	return done(), s.listener.Hear(ctx, parents, outcomes)
}

func (s *served) lesson(ctx context.Context) (*pb.Response, error) {
	if s.learner == nil {
		return nil, errUnwanted
	}
	lesson, err := s.learner.Lesson(ctx)
	return &pb.Response{Answer: &pb.Response_Learnt{Learnt: pack(lesson)}}, err
}

func (s *served) learn(ctx context.Context, data []byte) (*pb.Response, error) {
	if s.learner == nil {
		return nil, errUnwanted
	}
	lesson, err := unpack[float64](data, "lesson's values")
	if err != nil {
		return nil, err
	}
	return done(), s.learner.Learn(ctx, lesson)
}
