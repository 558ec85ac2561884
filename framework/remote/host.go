package remote

import (
	"context"

	"github.com/ccvmin/ccvmin/framework"
	pb "github.com/ccvmin/ccvmin/internal/pluginpb"
)

// A host is the Assigner and the Prober of a served plugin. It asks in the middle of a call.
type host struct{ stream pb.Plugin_SessionServer }

func (h host) ask(question *pb.Response) (*pb.Request, error) {
	if err := h.stream.Send(question); err != nil {
		return nil, err
	}
	return h.stream.Recv()
}

func (h host) Assign(_ context.Context, batch *framework.Assignments) error {
	answer, err := h.ask(&pb.Response{Answer: &pb.Response_Assign{Assign: packAssign(batch)}})
	if err != nil {
		return err
	}
	return unpackAssigned(batch, answer.GetAssigned())
}

func (h host) Probe(_ context.Context, candidates *framework.Children) (*framework.Outcomes, error) {
	answer, err := h.ask(&pb.Response{Answer: &pb.Response_Probe{Probe: packChildren(candidates)}})
	if err != nil {
		return nil, err
	}
	return unpackOutcomes(answer.GetProbed(), candidates.Dim)
}
