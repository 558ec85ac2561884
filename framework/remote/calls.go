package remote

import (
	"context"
	"math"

	"github.com/ccvmin/ccvmin/framework"
	pb "github.com/ccvmin/ccvmin/internal/pluginpb"
)

// With these methods a session is a plugin of every kind.

func (s *session) Assign(ctx context.Context, batch *framework.Assignments) error {
	// A dense solver needs seconds for one large problem, so fewer go in a call.
	const effortInCall, growth = 1e9, 2.5
	in := s.setup.Instance
	step := max(1, int(effortInCall/math.Pow(float64(max(in.Rows, in.ResponseRows())), growth)))
	for first := 0; first < batch.Len(); first += step {
		part := partOf(batch, in, first, min(first+step, batch.Len()))
		response, err := s.call(ctx, &pb.Request{Call: &pb.Request_Assign{Assign: packAssign(part)}})
		if err != nil {
			return err
		}
		if err := unpackAssigned(part, response.GetAssigned()); err != nil {
			return err
		}
	}
	return nil
}

// partOf returns a view of the problems from first up to end.
func partOf(batch *framework.Assignments, in *framework.Instance, first, end int) *framework.Assignments {
	part := &framework.Assignments{
		Points: batch.Points[first*in.Dim() : end*in.Dim()],
		Lower:  batch.Lower[first:end],
		Cost:   batch.Cost[first:end],
	}
	if len(batch.Target) > 0 {
		part.Target = batch.Target[first:end]
	}
	if len(batch.Pairings) > 0 {
		part.Pairings = batch.Pairings[first*in.Rows : end*in.Rows]
	}
	return part
}

// packBoxes adds the nodes, for a plugin that wants them.
func (s *session) packBoxes(boxes *framework.Boxes) *pb.Boxes {
	if s.program.plugin.Tracks {
		return packTracked(boxes)
	}
	return packBoxes(boxes)
}

func (s *session) Bound(ctx context.Context, boxes *framework.Boxes, cutoff float64) error {
	message := &pb.Bound{Boxes: s.packBoxes(boxes), Cutoff: cutoff}
	packData(message.Boxes, boxes.Nodes, s.setup.Inherited)
	response, err := s.call(ctx, &pb.Request{Call: &pb.Request_Bound{Bound: message}})
	if err != nil {
		return err
	}
	if err := unpackBoxesInto(boxes, response.GetBounded()); err != nil {
		return err
	}
	return unpackData(boxes.Nodes, response.GetBounded(), &s.setup)
}

func (s *session) Branch(ctx context.Context, parents *framework.Boxes, children *framework.Children) error {
	response, err := s.call(ctx, &pb.Request{Call: &pb.Request_Branch{Branch: s.packBoxes(parents)}})
	if err != nil {
		return err
	}
	return unpackChildren(children, response.GetChildren())
}

func (s *session) Push(ctx context.Context, ids []int32, boxes *framework.Boxes) error {
	message := &pb.Push{Ids: pack(ids), Boxes: s.packBoxes(boxes)}
	_, err := s.call(ctx, &pb.Request{Call: &pb.Request_Push{Push: message}})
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
	response, err := s.call(ctx, &pb.Request{Call: &pb.Request_Propose{Propose: packPropose(request)}})
	if err != nil {
		return err
	}
	return unpackProposals(out, response.GetProposals())
}

func (s *session) Lesson(ctx context.Context) ([]float64, error) {
	if !s.learns {
		return nil, nil
	}
	response, err := s.call(ctx, &pb.Request{Call: &pb.Request_Lesson{Lesson: true}})
	if err != nil {
		return nil, err
	}
	return unpack[float64](response.GetLearnt(), "lesson's values")
}

// Learn is called only if some session of this plugin had a lesson.
func (s *session) Learn(ctx context.Context, lesson []float64) error {
	_, err := s.call(ctx, &pb.Request{Call: &pb.Request_Learn{Learn: pack(lesson)}})
	return err
}

// A listener is the session of a branching rule that tracks boxes.
type listener struct{ *session }

func (l listener) Hear(ctx context.Context, parents *framework.Boxes, outcomes *framework.Outcomes) error {
	if !l.listens {
		return nil
	}
	message := &pb.Hear{Parents: packTracked(parents), Outcomes: packOutcomes(outcomes)}
	_, err := l.call(ctx, &pb.Request{Call: &pb.Request_Hear{Hear: message}})
	return err
}
