package remote

import (
	"context"
	"errors"
	"io"
	"math"
	"os"
	"os/signal"
	"runtime"
	"sync"
	"syscall"

	"github.com/hashicorp/go-hclog"
	goplugin "github.com/hashicorp/go-plugin"
	"google.golang.org/grpc"

	"github.com/ccvmin/ccvmin/framework"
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
// that process is done with it. It says so by SIGTERM, and Serve then returns.
func Serve(plugin framework.Plugin) error {
	if err := plugin.Validate(); err != nil {
		return err
	}
	if plugin.Kind() == framework.KindSieve {
		return &framework.InputError{Err: errors.New("a sieve must be compiled in, and cannot be served")}
	}
	if os.Getenv(handshake.MagicCookieKey) != handshake.MagicCookieValue {
		return &framework.InputError{Err: errors.New(
			"a plugin is started by ccvmin: name this command in a configuration, as command = [...]")}
	}
	// Each call leaves garbage, and on so small a heap the collector would run
	// every few calls. This memory is never touched, but counts towards its goal.
	ballast := make([]byte, 32<<20)
	defer runtime.KeepAlive(ballast)
	server := &server{plugin: plugin, stdout: os.Stdout, stderr: os.Stderr}
	dismissed, stop := signal.NotifyContext(context.Background(), syscall.SIGTERM)
	defer stop()
	go func() {
		defer stop()
		server.listen()
	}()
	<-dismissed.Done()
	server.busy.Lock() // waits for a session that was cut short to close its plugin
	return nil
}

func (s *server) listen() {
	goplugin.Serve(&goplugin.ServeConfig{
		HandshakeConfig: handshake,
		Plugins:         goplugin.PluginSet{"plugin": &service{server: s}},
		Logger:          hclog.NewNullLogger(),
		GRPCServer: func(options []grpc.ServerOption) *grpc.Server {
			return grpc.NewServer(append(options,
				grpc.MaxRecvMsgSize(math.MaxInt32),
				grpc.InitialWindowSize(window), grpc.InitialConnWindowSize(window),
				grpc.ReadBufferSize(buffer), grpc.WriteBufferSize(buffer),
			)...)
		},
	})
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
	busy           sync.RWMutex // each session holds it for reading
}

func (s *server) Describe(context.Context, *pb.DescribeRequest) (*pb.Description, error) {
	// go-plugin diverts these into a stream that loses the last lines. The host
	// reads the real ones.
	os.Stdout, os.Stderr = s.stdout, s.stderr
	return packDescription(s.plugin), nil
}

func (s *server) Session(stream pb.Plugin_SessionServer) (err error) {
	s.busy.RLock()
	defer s.busy.RUnlock()
	object := &served{plugin: s.plugin, stream: stream}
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
		response, err := object.answer(request)
		if err != nil {
			response = &pb.Response{Answer: &pb.Response_Error{Error: err.Error()}}
		}
		response.Counts = object.takeCounts()
		if err := stream.Send(response); err != nil {
			return err
		}
	}
}
