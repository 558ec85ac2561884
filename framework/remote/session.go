package remote

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"time"

	"github.com/ccvmin/ccvmin/framework"
	pb "github.com/ccvmin/ccvmin/internal/pluginpb"
)

// A session stands in for one plugin object, of any kind, in another process.
//
// It starts at the first call, under that call's context, and so does its
// process unless one is idle. A call that is cut short kills the process, which
// may be deep in a computation; a later call starts afresh.
type session struct {
	program *program
	setup   framework.Setup
	seed    *uint64 // a reset that goes out with the next call

	batch   framework.Assignments // for the plugin's questions
	process *process
	stream  pb.Plugin_SessionClient
	cancel  context.CancelFunc
}

// constructor returns nil for a kind that does not exist.
func (p *program) constructor(kind framework.Kind) framework.Constructor {
	open := func(setup *framework.Setup) *session { return &session{program: p, setup: *setup} }
	return map[framework.Kind]framework.Constructor{
		framework.KindLap:       framework.NewAssigner(func(s *framework.Setup) (framework.Assigner, error) { return open(s), nil }),
		framework.KindBranch:    framework.NewBrancher(func(s *framework.Setup) (framework.Brancher, error) { return open(s), nil }),
		framework.KindSelect:    framework.NewSelector(func(s *framework.Setup) (framework.Selector, error) { return open(s), nil }),
		framework.KindBound:     framework.NewBound(func(s *framework.Setup) (framework.Bound, error) { return open(s), nil }),
		framework.KindHeuristic: framework.NewHeuristic(func(s *framework.Setup) (framework.Heuristic, error) { return open(s), nil }),
	}[kind]
}

// Start sends the instance. A refusal is a *framework.InputError.
func (s *session) Start(ctx context.Context) (err error) {
	if s.process, err = s.program.acquire(ctx); err != nil {
		return err
	}
	var lasting context.Context
	lasting, s.cancel = context.WithCancel(context.Background())
	if s.stream, err = s.process.rpc.Session(lasting); err != nil {
		s.abandon()
		return err
	}
	response, err := s.exchange(ctx, &pb.Request{Call: &pb.Request_Setup{Setup: packSetup(&s.setup)}})
	if refusal, refused := response.GetAnswer().(*pb.Response_Refusal); refused {
		return errors.Join(&framework.InputError{Err: errors.New(refusal.Refusal)}, s.Close())
	}
	return err
}

func (s *session) abandon() {
	s.cancel()
	s.process.stop()
	s.process = nil
}

// closeTimeout is the longest that a plugin may take to end its session.
const closeTimeout = 2 * time.Second

func (s *session) Close() error {
	if s.process == nil {
		return nil
	}
	defer time.AfterFunc(closeTimeout, s.cancel).Stop()
	_ = s.stream.CloseSend() // Recv reports any failure
	// The plugin's work is done, so trouble now only costs it its process.
	if _, err := s.stream.Recv(); !errors.Is(err, io.EOF) {
		s.abandon()
		return nil
	}
	s.cancel()
	s.program.release(s.process)
	s.process = nil
	return nil
}

func (s *session) Reset(seed uint64) { s.seed = &seed }

func (s *session) call(ctx context.Context, request *pb.Request) (*pb.Response, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if s.process == nil {
		if err := s.Start(ctx); err != nil {
			return nil, err
		}
	}
	request.ResetSeed, s.seed = s.seed, nil
	return s.exchange(ctx, request)
}

// exchange sends a request, and answers the plugin's questions until it responds.
func (s *session) exchange(ctx context.Context, request *pb.Request) (*pb.Response, error) {
	for {
		response, err := s.roundTrip(ctx, request)
		switch answer := response.GetAnswer().(type) {
		case *pb.Response_Error:
			return nil, errors.New(answer.Error)
		case *pb.Response_Assign:
			assigned, err := answerAssign(s.setup.Instance, &s.batch, answer.Assign, func(batch *framework.Assignments) error {
				if s.setup.Assigner == nil {
					return errors.New("an assignment solver cannot ask the assignment solver")
				}
				return s.setup.Assigner.Assign(ctx, batch)
			})
			if err != nil {
				s.abandon()
				return nil, err
			}
			request = &pb.Request{Call: &pb.Request_Assigned{Assigned: assigned}}
		default:
			return response, err
		}
	}
}

func (s *session) roundTrip(ctx context.Context, request *pb.Request) (*pb.Response, error) {
	timer, unwatch := time.AfterFunc(s.program.timeout, s.cancel), context.AfterFunc(ctx, s.cancel)
	_ = s.stream.Send(request) // Recv reports any failure, and better
	response, err := s.stream.Recv()
	inTime, wanted := timer.Stop(), unwatch()
	if err == nil && inTime && wanted {
		return response, nil
	}
	defer s.abandon()
	switch {
	case !wanted:
		return nil, ctx.Err()
	case !inTime:
		return nil, fmt.Errorf("no answer within its timeout of %v", s.program.timeout)
	}
	if ending := s.process.ending(); ending != "" {
		return nil, fmt.Errorf("its process ended (%s)", ending)
	}
	return nil, fmt.Errorf("its session broke off: %w", err)
}

func (s *session) Assign(ctx context.Context, batch *framework.Assignments) error {
	// A dense solver needs seconds for one large problem, so fewer go in a call.
	in := s.setup.Instance
	step := max(1, int(1e9/math.Pow(float64(in.Rows), 2.5)))
	for first := 0; first < batch.Len(); first += step {
		end := min(first+step, batch.Len())
		part := framework.Assignments{Points: batch.Points[first*in.Dim() : end*in.Dim()], Lower: batch.Lower[first:end], Cost: batch.Cost[first:end]}
		if len(batch.Target) > 0 {
			part.Target = batch.Target[first:end]
		}
		if len(batch.Pairings) > 0 {
			part.Pairings = batch.Pairings[first*in.Rows : end*in.Rows]
		}
		response, err := s.call(ctx, &pb.Request{Call: &pb.Request_Assign{Assign: packAssign(&part)}})
		if err == nil {
			err = unpackAssigned(&part, response.GetAssigned())
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (s *session) Bound(ctx context.Context, boxes *framework.Boxes, cutoff float64) error {
	response, err := s.call(ctx, &pb.Request{Call: &pb.Request_Bound{Bound: &pb.Bound{Boxes: packBoxes(boxes), Cutoff: cutoff}}})
	if err != nil {
		return err
	}
	return unpackBoxesInto(boxes, response.GetBounded())
}

func (s *session) Branch(ctx context.Context, parents *framework.Boxes, children *framework.Children) error {
	response, err := s.call(ctx, &pb.Request{Call: &pb.Request_Branch{Branch: packBoxes(parents)}})
	if err != nil {
		return err
	}
	if children.Parent, err = unpack[int32](response.GetChildren().GetParent(), "parents"); err != nil {
		return err
	}
	children.Ends, children.Info = make([]float64, 2*children.Dim*len(children.Parent)), make([]framework.Info, len(children.Parent))
	return unpackInto(children.Ends, response.GetChildren().GetEnds(), "children")
}

func (s *session) Push(ctx context.Context, ids []int32, boxes *framework.Boxes) error {
	_, err := s.call(ctx, &pb.Request{Call: &pb.Request_Push{Push: &pb.Push{Ids: pack(ids), Boxes: packBoxes(boxes)}}})
	return err
}

func (s *session) Pop(ctx context.Context, ids []int32) (int, error) {
	response, err := s.call(ctx, &pb.Request{Call: &pb.Request_Pop{Pop: int32(len(ids))}})
	if err != nil {
		return 0, err
	}
	popped, err := unpack[int32](response.GetPopped(), "IDs")
	copy(ids, popped)
	return len(popped), err
}

func (s *session) Propose(ctx context.Context, request *framework.Request, out *framework.Proposals) error {
	response, err := s.call(ctx, &pb.Request{Call: &pb.Request_Propose{Propose: &pb.Propose{
		Starts: pack(request.Starts), Round: request.Round, Seed: request.Seed, Best: pack(request.Best), Residual: request.Residual}}})
	if err != nil {
		return err
	}
	proposals := response.GetProposals()
	if proposals == nil {
		return errors.New("its answer holds no proposals")
	}
	out.Work, out.Exhausted = proposals.Work, proposals.Exhausted
	out.Points, err = unpack[float64](proposals.Points, "points")
	return err
}
