// Package remote runs plugins as separate programs, through hashicorp/go-plugin
// over gRPC. [Serve] is the plugin's side and [NewLauncher] the host's.
//
// Each thread gets a process of its own, so a plugin need not be thread-safe
// and Python's interpreter lock costs nothing. It needs a Unix-like system.
package remote

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"strings"
	"sync"
	"time"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/base/codefile"
	"github.com/ccvmin/ccvmin/internal/base/display"
)

// NewLauncher returns what a framework.Registry needs to run the plugins that a
// configuration names by command. Whatever they print goes to log, line by line.
func NewLauncher(log io.Writer) framework.Launcher {
	shared := display.Shared(log)
	return func(ctx context.Context, command []string, host framework.Options) (framework.External, error) {
		if err := checkFiles(command, host["sha256"].Text()); err != nil {
			return nil, &framework.InputError{Err: err}
		}
		p := &program{command: command, timeout: host["timeout"].Duration(), log: shared}
		first, err := p.acquire(ctx)
		if err != nil {
			return nil, err
		}
		p.release(first)
		p.plugin, err = p.unpackDescription(first.description)
		if err != nil {
			return nil, errors.Join(err, p.Close())
		}
		return p, nil
	}
}

// checkFiles returns an error unless a command has the wanted checksum, or none is wanted.
func checkFiles(command []string, want string) error {
	if want == "" {
		return nil
	}
	got, err := Checksum(command)
	if err == nil && !strings.EqualFold(got, want) {
		return fmt.Errorf("its files have the checksum %s, not %s, so it was not started", got, want)
	}
	return err
}

// Checksum returns a SHA-256 over a command's program and every argument that
// names a file, so it covers a script as well as its interpreter. It does not
// cover what those load.
func Checksum(command []string) (string, error) {
	paths, err := codefile.OfCommand(command)
	if err != nil {
		return "", err
	}
	total := sha256.New()
	for _, path := range paths {
		sum, err := codefile.Sum(path)
		if err != nil {
			return "", err
		}
		total.Write(sum)
	}
	return hex.EncodeToString(total.Sum(nil)), nil
}

// A program is an external plugin with its processes.
type program struct {
	command []string
	timeout time.Duration
	log     io.Writer
	plugin  framework.Plugin

	mutex     sync.Mutex
	all, idle []*process
	files     []string // that its processes have loaded
	stopOnce  sync.Once
}

func (p *program) Plugin() framework.Plugin { return p.plugin }

func (p *program) Close() error {
	p.stopOnce.Do(func() {
		for _, process := range p.all {
			process.dismiss()
		}
		for _, process := range p.all {
			process.stop()
		}
	})
	return nil
}

func (p *program) noteFiles(paths [][]byte) {
	for _, path := range paths {
		p.mutex.Lock()
		p.files = append(p.files, string(path))
		p.mutex.Unlock()
	}
}

// LoadedFiles returns the files that the plugin says it has loaded, some more than once. Studies ask for it.
func (p *program) LoadedFiles() []string { return p.files }

func (p *program) CPUTime() (total time.Duration) {
	for _, process := range p.all {
		total += process.cpuTime
	}
	return total
}

// acquire returns a process that no session is using.
func (p *program) acquire(ctx context.Context) (*process, error) {
	p.mutex.Lock()
	if last := len(p.idle) - 1; last >= 0 {
		defer p.mutex.Unlock()
		idle := p.idle[last]
		p.idle = p.idle[:last]
		return idle, nil
	}
	p.mutex.Unlock()
	started, err := start(ctx, p.command, p.timeout, p.log)
	if err == nil {
		p.mutex.Lock()
		defer p.mutex.Unlock()
		p.all = append(p.all, started)
	}
	return started, err
}

func (p *program) release(idle *process) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.idle = append(p.idle, idle)
}
