package remote

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"
	goplugin "github.com/hashicorp/go-plugin"
	"github.com/hashicorp/go-plugin/runner"
	"google.golang.org/grpc"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/base/display"
	"github.com/ccvmin/ccvmin/internal/base/startup"
	pb "github.com/ccvmin/ccvmin/internal/pluginpb"
)

// A process is one running copy of a plugin. It is also go-plugin's runner for
// it, which lets it keep stray output from the handshake and vet the address.
type process struct {
	cmd         *exec.Cmd
	guard       *guard
	log         io.Writer
	greeting    chan string // the handshake line
	greeted     bool
	exited      chan struct{}
	cpuTime     time.Duration // once it has exited
	client      *goplugin.Client
	dismissOnce sync.Once
	deadline    time.Time // by which a dismissed process must have ended
	rpc         pb.PluginClient

	description *pb.Description
}

// startTimeout is the least time that a program gets to start, which may
// include compiling it.
const startTimeout = 5 * time.Second

func start(ctx context.Context, command []string, timeout time.Duration, log io.Writer) (*process, error) {
	if errUnsupported != nil { // before the program is looked for, as installing it would not help
		return nil, errUnsupported
	}
	if _, err := exec.LookPath(command[0]); err != nil {
		return nil, &framework.InputError{Err: err}
	}
	defer startup.Time(ctx)()
	guard, err := newGuard()
	if err != nil {
		return nil, err
	}
	timeout = max(timeout, startTimeout)
	p := &process{
		cmd:      exec.Command(command[0], command[1:]...),
		guard:    guard,
		log:      log,
		greeting: make(chan string, 1),
		exited:   make(chan struct{}),
	}
	p.client = goplugin.NewClient(&goplugin.ClientConfig{
		HandshakeConfig: handshake, Plugins: goplugin.PluginSet{"plugin": new(service)},
		AllowedProtocols: []goplugin.Protocol{goplugin.ProtocolGRPC},
		StartTimeout:     timeout, Logger: hclog.NewNullLogger(), SyncStdout: log, SyncStderr: log,
		UnixSocketConfig: &goplugin.UnixSocketConfig{TempDir: guard.folder},
		GRPCDialOptions: []grpc.DialOption{grpc.WithInitialWindowSize(window), grpc.WithInitialConnWindowSize(window),
			grpc.WithReadBufferSize(buffer), grpc.WithWriteBufferSize(buffer)},
		RunnerFunc: func(_ hclog.Logger, wanted *exec.Cmd, _ string) (runner.Runner, error) {
			p.cmd.Env = slices.Concat(wanted.Env, []string{"PYTHONUNBUFFERED=1"})
			return p, nil
		},
	})
	limited, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	abandon := context.AfterFunc(limited, guard.kill)
	err = p.connect(limited)
	if abandon() && err == nil {
		return p, nil
	}
	expired := limited.Err() != nil
	ending := p.ending()
	p.kill()
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case expired:
		return nil, fmt.Errorf("it did not answer within %v of its start", timeout)
	case !p.greeted && ending != "":
		return nil, fmt.Errorf("it ended (%s) before its handshake: is it a ccvmin plugin?", ending)
	}
	return nil, fmt.Errorf("cannot connect: %w", err)
}

func (p *process) connect(ctx context.Context) error {
	protocol, err := p.client.Client()
	if err != nil {
		return err
	}
	dispensed, err := protocol.Dispense("plugin")
	if err != nil {
		return err
	}
	p.rpc = dispensed.(pb.PluginClient)
	p.description, err = p.rpc.Describe(ctx, new(pb.DescribeRequest))
	return err
}

// ending returns how the process ended, or "" if it does not end in a moment.
func (p *process) ending() string {
	select {
	case <-p.exited:
		return p.cmd.ProcessState.String()
	case <-time.After(time.Second):
		return ""
	}
}

// closeTimeout is the longest that a plugin may take to end its session, and then its process.
const closeTimeout = 2 * time.Second

// dismiss asks the process to end, so that it can close its files.
func (p *process) dismiss() {
	p.dismissOnce.Do(func() {
		p.deadline = time.Now().Add(closeTimeout)
		p.guard.terminate()
	})
}

// stop waits for a dismissed process to end, and kills whatever is left of it.
func (p *process) stop() {
	select {
	case <-p.exited:
	case <-time.After(time.Until(p.deadline)):
	}
	select { // apart from the wait, which picks at random if the process has ended and the deadline has passed too
	case <-p.exited:
	default:
		p.print(fmt.Sprintf("killed, as it did not end within %v", closeTimeout))
	}
	p.kill()
}

// kill comes before go-plugin's polite shutdown, which waits for ever on a frozen plugin.
func (p *process) kill() {
	if p.guard.kill(); p.cmd.Process != nil {
		_ = p.cmd.Process.Kill() // in case it left the guard's group; it may be gone already
		<-p.exited
	}
	p.client.Kill()
}

// lines passes each complete line on.
type lines struct {
	pending []byte
	each    func(line string)
}

func (l *lines) Write(data []byte) (int, error) {
	l.pending = append(l.pending, data...)
	for {
		line, rest, found := bytes.Cut(l.pending, []byte("\n"))
		if !found && len(line) < 1<<16 {
			return len(data), nil
		}
		l.each(string(line))
		l.pending = rest
	}
}

var handshakeLine = regexp.MustCompile(`\d\|\d+\|(unix|tcp)\|.*`)

func (p *process) print(line string) {
	if strings.TrimSpace(line) != "" {
		_, _ = fmt.Fprintf(p.log, "[%s] %s\n", p.Name(), display.Plain(line)) // a log that fails must not stop the run
	}
}

// The methods below are runner.Runner.

func (p *process) Start(context.Context) error {
	stderr := &lines{each: p.print}
	stdout := &lines{each: func(line string) {
		if at := handshakeLine.FindStringIndex(line); at != nil && !p.greeted {
			p.greeted = true
			p.greeting <- line[at[0]:]
			line = line[:at[0]]
		}
		p.print(line)
	}}
	p.cmd.Stdout = stdout
	p.cmd.Stderr = stderr
	p.cmd.WaitDelay = 500 * time.Millisecond
	p.guard.adopt(p.cmd)
	if err := p.cmd.Start(); err != nil {
		return err
	}
	go func() {
		_ = p.cmd.Wait() // ProcessState tells how it ended
		p.print(string(stdout.pending))
		p.print(string(stderr.pending))
		p.cpuTime = p.cmd.ProcessState.UserTime() + p.cmd.ProcessState.SystemTime()
		close(p.greeting)
		close(p.exited)
	}()
	return nil
}

func (p *process) Stdout() io.ReadCloser {
	reader, writer := io.Pipe()
	go func() {
		for line := range p.greeting {
			_, _ = io.WriteString(writer, line+"\n") // go-plugin reads to the end
		}
		_ = writer.Close()
	}()
	return reader
}

func (*process) Stderr() io.ReadCloser           { return io.NopCloser(strings.NewReader("")) }
func (*process) Diagnose(context.Context) string { return "" }
func (p *process) ID() string                    { return p.guard.folder }
func (p *process) Name() string                  { return filepath.Base(p.cmd.Args[len(p.cmd.Args)-1]) }

func (p *process) Wait(context.Context) error {
	<-p.exited
	return nil
}

func (p *process) Kill(context.Context) error {
	p.guard.kill()
	return nil
}

func (p *process) PluginToHost(network, address string) (string, string, error) {
	if network != "unix" || !strings.HasPrefix(filepath.Clean(address), p.guard.folder+"/") {
		return "", "", fmt.Errorf("it announced the %s address %s, but only a Unix socket in $%s is accepted",
			network, address, goplugin.EnvUnixSocketDir)
	}
	return network, address, nil
}

func (*process) HostToPlugin(string, string) (string, string, error) {
	return "", "", errors.New("the host offers no sockets")
}
