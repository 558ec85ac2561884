package remote

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/framework"
	pb "github.com/ccvmin/ccvmin/internal/pluginpb"
)

// This file converts the batches of the five kinds to messages and back. What
// arrives is checked for its sizes, since the other side may be in any language.

// The places in a box's record of information.
const (
	lowerAt, guessAt, depthAt, edgeAt = 0, 8, 16, 20
	infoBytes                         = 24
)

func packBoxes(b *framework.Boxes) *pb.Boxes {
	records := make([]byte, infoBytes*b.Len())
	for i, info := range b.Info {
		record := records[i*infoBytes:]
		order.PutUint64(record[lowerAt:], math.Float64bits(info.Lower))
		order.PutUint64(record[guessAt:], math.Float64bits(info.Guess))
		order.PutUint32(record[depthAt:], uint32(info.Depth))
		order.PutUint32(record[edgeAt:], uint32(info.Edge))
	}
	return &pb.Boxes{Ends: pack(b.Ends), Info: records}
}

// unpackBoxesInto overwrites boxes, whose number the message must match.
func unpackBoxesInto(b *framework.Boxes, message *pb.Boxes) error {
	records := message.GetInfo()
	if len(records) != infoBytes*b.Len() {
		return fmt.Errorf("it gave %d bytes of information for %d boxes", len(records), b.Len())
	}
	for i := range b.Info {
		record := records[i*infoBytes:]
		b.Info[i] = framework.Info{
			Lower: math.Float64frombits(order.Uint64(record[lowerAt:])),
			Guess: math.Float64frombits(order.Uint64(record[guessAt:])),
			Depth: int32(order.Uint32(record[depthAt:])),
			Edge:  int32(order.Uint32(record[edgeAt:])),
		}
	}
	return unpackInto(b.Ends, message.GetEnds(), "boxes")
}

func newBoxes(dim, count int) framework.Boxes {
	return framework.Boxes{Dim: dim, Ends: make([]float64, 2*dim*count), Info: make([]framework.Info, count)}
}

func unpackBoxes(message *pb.Boxes, dim int) (*framework.Boxes, error) {
	boxes := newBoxes(dim, len(message.GetInfo())/infoBytes)
	return &boxes, unpackBoxesInto(&boxes, message)
}

func packChildren(children *framework.Children) *pb.Children {
	return &pb.Children{Ends: pack(children.Ends), Parent: pack(children.Parent)}
}

// unpackChildren leaves their Info to the search.
func unpackChildren(children *framework.Children, message *pb.Children) error {
	parents, err := unpack[int32](message.GetParent(), "parents")
	if err != nil {
		return err
	}
	*children = framework.Children{Boxes: newBoxes(children.Dim, len(parents)), Parent: parents}
	return unpackInto(children.Ends, message.GetEnds(), "children")
}

func packAssign(batch *framework.Assignments) *pb.Assign {
	return &pb.Assign{Points: pack(batch.Points), Targets: pack(batch.Target), WantPairings: len(batch.Pairings) > 0}
}

// answerAssign has an assigner, which may be nil, answer the problems of a message in the buffers of batch.
func answerAssign(
	ctx context.Context, assigner framework.Assigner, in *framework.Instance,
	batch *framework.Assignments, message *pb.Assign,
) (*pb.Assigned, error) {
	if assigner == nil {
		return nil, errors.New("an assignment solver cannot ask the assignment solver")
	}
	batch.Resize(len(message.Points)/(8*in.Dim()), in.Dim())
	if len(message.Targets) > 0 {
		batch.Target = slices.Grow(batch.Target, batch.Len())[:batch.Len()]
	}
	if message.WantPairings {
		batch.Pairings = make([]int32, batch.Len()*in.Rows)
	}
	if err := unpackInto(batch.Points, message.Points, "points"); err != nil {
		return nil, err
	}
	if err := unpackInto(batch.Target, message.Targets, "targets"); err != nil {
		return nil, err
	}
	if err := assigner.Assign(ctx, batch); err != nil {
		return nil, err
	}
	return &pb.Assigned{Lower: pack(batch.Lower), Cost: pack(batch.Cost), Pairings: pack(batch.Pairings)}, nil
}

func unpackAssigned(batch *framework.Assignments, message *pb.Assigned) error {
	if err := unpackInto(batch.Lower, message.GetLower(), "bounds"); err != nil {
		return err
	}
	if err := unpackInto(batch.Cost, message.GetCost(), "costs"); err != nil {
		return err
	}
	if len(batch.Pairings) == 0 { // they were not asked for
		return nil
	}
	return unpackInto(batch.Pairings, message.GetPairings(), "pairings")
}

func packPropose(request *framework.Request) *pb.Propose {
	return &pb.Propose{
		Starts:   pack(request.Starts),
		Round:    request.Round,
		Seed:     request.Seed,
		Best:     pack(request.Best),
		Residual: request.Residual,
	}
}

func unpackPropose(message *pb.Propose, dim int) (*framework.Request, error) {
	request := &framework.Request{
		Starts:   make([]float64, len(message.Starts)/(8*dim)*dim),
		Round:    message.Round,
		Seed:     message.Seed,
		Best:     make([]float64, dim),
		Residual: message.Residual,
	}
	return request, errors.Join(
		unpackInto(request.Starts, message.Starts, "starts"),
		unpackInto(request.Best, message.Best, "coordinates"),
	)
}

func packProposals(out *framework.Proposals) *pb.Proposals {
	return &pb.Proposals{Points: pack(out.Points), Work: out.Work, Exhausted: out.Exhausted}
}

func unpackProposals(out *framework.Proposals, message *pb.Proposals) error {
	if message == nil {
		return errors.New("its answer holds no proposals")
	}
	points, err := unpack[float64](message.Points, "points")
	*out = framework.Proposals{Points: points, Work: message.Work, Exhausted: message.Exhausted}
	return err
}
