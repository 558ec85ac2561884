package remote

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"runtime"

	"github.com/hashicorp/go-hclog"
	goplugin "github.com/hashicorp/go-plugin"
	"google.golang.org/grpc"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/framework/kernel"
	pb "github.com/ccvmin/ccvmin/internal/pluginpb"
)

var handshake = goplugin.HandshakeConfig{ProtocolVersion: 1, MagicCookieKey: "CCVMIN_PLUGIN", MagicCookieValue: "1"}

const (
	// window is gRPC's flow-control window. A fixed one saves its probing pings.
	window = 1 << 24
	// buffer lets a batch pass in one system call.
	buffer = 1 << 19
)

// Serve runs a plugin for the ccvmin process that started this program, until
// that process is done with it.
func Serve(plugin framework.Plugin) error {
	if err := plugin.Validate(); err != nil {
		return err
	}
	if os.Getenv(handshake.MagicCookieKey) != handshake.MagicCookieValue {
		return &framework.InputError{Err: errors.New("a plugin is started by ccvmin: name this command in a configuration, as command = [...]")}
	}
	// Each call leaves garbage, and on so small a heap the collector would run
	// every few calls. This memory is never touched, but counts towards its goal.
	ballast := make([]byte, 32<<20)
	defer runtime.KeepAlive(ballast)
	goplugin.Serve(&goplugin.ServeConfig{
		HandshakeConfig: handshake,
		Plugins:         goplugin.PluginSet{"plugin": &service{server: &server{plugin: plugin, stdout: os.Stdout, stderr: os.Stderr}}},
		Logger:          hclog.NewNullLogger(),
		GRPCServer: func(options []grpc.ServerOption) *grpc.Server {
			return grpc.NewServer(append(options, grpc.MaxRecvMsgSize(math.MaxInt32),
				grpc.InitialWindowSize(window), grpc.InitialConnWindowSize(window), grpc.ReadBufferSize(buffer), grpc.WriteBufferSize(buffer))...)
		},
	})
	return nil
}

// A service joins the protocol to go-plugin.
type service struct {
	goplugin.NetRPCUnsupportedPlugin
	server *server
}

func (s *service) GRPCServer(_ *goplugin.GRPCBroker, g *grpc.Server) error {
	pb.RegisterPluginServer(g, s.server)
	return nil
}

func (*service) GRPCClient(_ context.Context, _ *goplugin.GRPCBroker, conn *grpc.ClientConn) (any, error) {
	return pb.NewPluginClient(conn), nil
}

type server struct {
	pb.UnimplementedPluginServer
	plugin         framework.Plugin
	stdout, stderr *os.File
}

func (s *server) Describe(context.Context, *pb.DescribeRequest) (*pb.Description, error) {
	// go-plugin diverts these into a stream that loses the last lines. The host
	// reads the real ones.
	os.Stdout, os.Stderr = s.stdout, s.stderr
	return packDescription(s.plugin), nil
}

func (s *server) Session(stream pb.Plugin_SessionServer) (err error) {
	object := &served{stream: stream}
	defer func() {
		if object.closer != nil {
			err = errors.Join(err, object.closer.Close())
		}
	}()
	for {
		request, err := stream.Recv()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		response, err := object.answer(s.plugin, request)
		if err != nil {
			response = &pb.Response{Answer: &pb.Response_Error{Error: err.Error()}}
		}
		if err := stream.Send(response); err != nil {
			return err
		}
	}
}

// served is the plugin object of one session. Only the field of its kind is set.
type served struct {
	stream    pb.Plugin_SessionServer
	instance  *framework.Instance
	assigner  framework.Assigner
	brancher  framework.Brancher
	selector  framework.Selector
	bound     framework.Bound
	heuristic framework.Heuristic
	resetter  framework.Resetter
	closer    io.Closer
	batch     framework.Assignments
}

// Assign asks the host's assignment solver.
func (s *served) Assign(_ context.Context, batch *framework.Assignments) error {
	if err := s.stream.Send(&pb.Response{Answer: &pb.Response_Assign{Assign: packAssign(batch)}}); err != nil {
		return err
	}
	request, err := s.stream.Recv()
	if err != nil {
		return err
	}
	return unpackAssigned(batch, request.GetAssigned())
}

var done = &pb.Response{Answer: &pb.Response_Done{Done: true}}

func build[P comparable](s *served, into *P, constructor func(*framework.Setup) (P, error), setup *framework.Setup) (err error) {
	if *into, err = constructor(setup); err == nil {
		s.resetter, _ = any(*into).(framework.Resetter)
		s.closer, _ = any(*into).(io.Closer)
	}
	return err
}

func (s *served) setUp(plugin framework.Plugin, message *pb.Setup) (_ *pb.Response, err error) {
	if s.instance, err = unpackInstance(message); err != nil {
		return nil, err
	}
	setup := &framework.Setup{Instance: s.instance, Options: framework.Options{}, Assigner: s}
	if setup.Kernel, err = kernel.ISA(message.Kernel).Resolve(); err != nil {
		setup.Kernel = kernel.Go
	}
	for name, value := range message.Options {
		setup.Options[name] = unpackValue(value)
	}
	switch constructor := plugin.New.(type) {
	case framework.NewAssigner:
		setup.Assigner = nil
		err = build(s, &s.assigner, constructor, setup)
	case framework.NewBrancher:
		err = build(s, &s.brancher, constructor, setup)
	case framework.NewSelector:
		err = build(s, &s.selector, constructor, setup)
	case framework.NewBound:
		err = build(s, &s.bound, constructor, setup)
	case framework.NewHeuristic:
		err = build(s, &s.heuristic, constructor, setup)
	}
	if err != nil {
		return &pb.Response{Answer: &pb.Response_Refusal{Refusal: err.Error()}}, nil //nolint:nilerr // a refusal is an answer
	}
	return done, nil
}

func (s *served) answer(plugin framework.Plugin, request *pb.Request) (_ *pb.Response, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v", cause)
		}
	}()
	ctx := s.stream.Context()
	if request.ResetSeed != nil && s.resetter != nil {
		s.resetter.Reset(*request.ResetSeed)
	}
	switch call := request.Call.(type) {
	case *pb.Request_Setup:
		return s.setUp(plugin, call.Setup)
	case *pb.Request_Assign:
		assigned, err := answerAssign(s.instance, &s.batch, call.Assign, func(batch *framework.Assignments) error { return s.assigner.Assign(ctx, batch) })
		return &pb.Response{Answer: &pb.Response_Assigned{Assigned: assigned}}, err
	case *pb.Request_Bound:
		boxes, err := unpackBoxes(call.Bound.Boxes, s.instance.Dim())
		if err == nil {
			err = s.bound.Bound(ctx, boxes, call.Bound.Cutoff)
		}
		return &pb.Response{Answer: &pb.Response_Bounded{Bounded: packBoxes(boxes)}}, err
	case *pb.Request_Branch:
		parents, err := unpackBoxes(call.Branch, s.instance.Dim())
		children := &framework.Children{Boxes: framework.Boxes{Dim: parents.Dim}}
		if err == nil {
			err = s.brancher.Branch(ctx, parents, children)
		}
		return &pb.Response{Answer: &pb.Response_Children{Children: &pb.Children{Ends: pack(children.Ends), Parent: pack(children.Parent)}}}, err
	case *pb.Request_Push:
		boxes, boxesErr := unpackBoxes(call.Push.Boxes, s.instance.Dim())
		ids, err := unpack[int32](call.Push.Ids, "IDs")
		if err := errors.Join(boxesErr, err); err != nil {
			return nil, err
		}
		return done, s.selector.Push(ctx, ids, boxes)
	case *pb.Request_Pop:
		ids := make([]int32, call.Pop)
		given, err := s.selector.Pop(ctx, ids)
		return &pb.Response{Answer: &pb.Response_Popped{Popped: pack(ids[:given])}}, err
	case *pb.Request_Propose:
		return s.propose(ctx, call.Propose)
	}
	return nil, errors.New("the host made a call that this plugin's version does not know")
}

func (s *served) propose(ctx context.Context, message *pb.Propose) (*pb.Response, error) {
	starts, startsErr := unpack[float64](message.Starts, "starts")
	best, err := unpack[float64](message.Best, "coordinates")
	if err := errors.Join(startsErr, err); err != nil {
		return nil, err
	}
	var out framework.Proposals
	err = s.heuristic.Propose(ctx, &framework.Request{Starts: starts, Round: message.Round, Seed: message.Seed, Best: best, Residual: message.Residual}, &out)
	return &pb.Response{Answer: &pb.Response_Proposals{Proposals: &pb.Proposals{Points: pack(out.Points), Work: out.Work, Exhausted: out.Exhausted}}}, err
}
