package remote

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/ccvmin/ccvmin/framework"
	pb "github.com/ccvmin/ccvmin/internal/pluginpb"
)

// A session stands in for one plugin object, of any kind, in another process.
//
// It starts at the first call, under that call's context, and so does its
// process unless one is idle. A call that is cut short ends the process, which
// may be deep in a computation; a later call starts afresh.
type session struct {
	program *program
	setup   framework.Setup
	seed    *uint64        // a reset that goes out with the next call
	shown   framework.View // as the plugin last saw it

	listens, learns bool // the plugin wants those calls

	batch   framework.Assignments // for the plugin's questions
	process *process
	stream  pb.Plugin_SessionClient
	cancel  context.CancelFunc
}

// constructor returns nil for a kind that does not exist.
func (p *program) constructor(kind framework.Kind) framework.Constructor {
	open := func(setup *framework.Setup) *session { return &session{program: p, setup: *setup} }
	switch kind {
	case framework.KindLap:
		return framework.NewAssigner(func(s *framework.Setup) (framework.Assigner, error) { return open(s), nil })
	case framework.KindBranch:
		return framework.NewBrancher(func(s *framework.Setup) (framework.Brancher, error) {
			if p.plugin.Tracks {
				return listener{open(s)}, nil
			}
			return open(s), nil
		})
	case framework.KindSelect:
		return framework.NewSelector(func(s *framework.Setup) (framework.Selector, error) { return open(s), nil })
	case framework.KindBound:
		return framework.NewBound(func(s *framework.Setup) (framework.Bound, error) { return open(s), nil })
	case framework.KindHeuristic:
		return framework.NewHeuristic(func(s *framework.Setup) (framework.Heuristic, error) { return open(s), nil })
	}
	return nil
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
	s.listens, s.learns = response.GetListens(), response.GetLearns()
	s.shown = framework.View{}
	return err
}

// abandon does not wait for the process to end. Closing the program does.
func (s *session) abandon() {
	s.cancel()
	s.process.dismiss()
	s.process = nil
}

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
	if view := s.setup.View; view != nil && !sameView(*view, s.shown) {
		request.View = packView(view)
		s.shown = *view
	}
	return s.exchange(ctx, request)
}

// exchange sends a request, and answers the plugin's questions until it responds.
func (s *session) exchange(ctx context.Context, request *pb.Request) (*pb.Response, error) {
	for {
		response, err := s.roundTrip(ctx, request)
		if err != nil {
			return nil, err
		}
		s.program.noteFiles(response.Files)
		if err := s.addCounts(response.Counts); err != nil {
			s.abandon()
			return nil, err
		}
		switch answer := response.GetAnswer().(type) {
		case *pb.Response_Error:
			return nil, errors.New(answer.Error)
		case *pb.Response_Assign:
			request, err = s.answerAssign(ctx, answer.Assign)
		case *pb.Response_Probe:
			request, err = s.answerProbe(ctx, answer.Probe)
		default:
			return response, nil
		}
		if err != nil {
			s.abandon()
			return nil, err
		}
	}
}

func (s *session) addCounts(counts map[string]int64) error {
	for name, more := range counts {
		count, declared := s.setup.Counts[name]
		if !declared {
			return fmt.Errorf("it counts %q, which is not among its counters", name)
		}
		*count += more
	}
	return nil
}

func (s *session) answerAssign(ctx context.Context, question *pb.Assign) (*pb.Request, error) {
	assigned, err := answerAssign(ctx, s.setup.Assigner, s.setup.Instance, &s.batch, question)
	return &pb.Request{Call: &pb.Request_Assigned{Assigned: assigned}}, err
}

func (s *session) answerProbe(ctx context.Context, question *pb.Children) (*pb.Request, error) {
	candidates := &framework.Children{Boxes: framework.Boxes{Dim: s.setup.Instance.Dim()}}
	if err := unpackChildren(candidates, question); err != nil {
		return nil, err
	}
	outcomes, err := s.setup.Prober.Probe(ctx, candidates)
	if err != nil {
		return nil, err
	}
	return &pb.Request{Call: &pb.Request_Probed{Probed: packOutcomes(outcomes)}}, nil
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
