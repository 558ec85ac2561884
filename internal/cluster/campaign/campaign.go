// Package campaign carries a search or a study through Slurm, in rounds. A
// round is an array of jobs and a merge, which submits the next round if work
// is left. All state is in a shared folder, so no process has to stay alive.
package campaign

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/base/atomicfile"
	"github.com/ccvmin/ccvmin/internal/base/textfile"
	"github.com/ccvmin/ccvmin/internal/cluster/slurm"
	"github.com/ccvmin/ccvmin/internal/config/jobspec"
)

const (
	formatVersion = 1
	stateFile     = "slurm.json"
	// studySubfolder is a study's campaign, inside the study's folder.
	studySubfolder = "slurm"
)

// A Kind is what a campaign works on.
type Kind string

// The kinds.
const (
	Search Kind = "search"
	Study  Kind = "study"
)

// A Phase is how far the present round is.
type Phase string

// The phases. A round goes through the first three.
const (
	Ready     Phase = "ready" // divided, but not submitted
	Queued    Phase = "queued"
	Merging   Phase = "merging"
	Done      Phase = "done"
	Cancelled Phase = "cancelled"
	Failed    Phase = "failed"
)

func (p Phase) live() bool { return p == Ready || p == Queued || p == Merging }

// Terms are what the user asks of a campaign. New ones hold from the next round.
type Terms struct {
	Kind      Kind              `json:"kind"`
	Resources jobspec.Resources `json:"resources"`
	// TimeLimit and NodeLimit, unless 0, end a search. Its time is that of
	// each round's longest part, so waiting in the queue does not count.
	TimeLimit time.Duration `json:"time_limit_nanoseconds"`
	NodeLimit int64         `json:"node_limit"`
	// MemoryMB, unless 0, is what a job needs.
	MemoryMB int `json:"memory_mb"`
	// Threads is those of a split where the user runs the command; 0 is every core.
	Threads int `json:"threads"`
	// AtOnce is the number of a study's runs that one job does at a time.
	AtOnce int `json:"at_once"`
	// WorkDir is where the user was, if there are external plugins to depend on that.
	WorkDir string `json:"work_dir"`
}

// site returns where this user's next jobs would go.
func (t Terms) site() *slurm.Site {
	return &slurm.Site{Cluster: t.Resources.Cluster, User: os.Getuid()}
}

type state struct {
	Version int `json:"version"`
	Terms
	Name string `json:"name"` // of the jobs
	// Site is where the present round's jobs are, whatever the terms say by now.
	Site *slurm.Site `json:"site"`

	Phase   Phase  `json:"phase"`
	Message string `json:"message"`
	Round   int    `json:"round"`
	Jobs    int    `json:"jobs"` // in this round
	// Count and Seconds sum up the earlier rounds' reports.
	Count   int64   `json:"count"`
	Seconds float64 `json:"seconds"`
	// Stalls counts the latest rounds that got nothing done.
	Stalls int `json:"stalls"`
}

// A Host is the program that acts on a campaign.
type Host struct {
	Registry *framework.Registry
	// Program is its path, which the jobs run too.
	Program string
	// StartPlugins is the user's say-so for the external plugins that the folder names.
	StartPlugins bool
	// Tell prints a line for the user, or for a job's log.
	Tell func(line string)
	// Log receives what a study's workers print.
	Log io.Writer
}

// A Campaign is a folder, as last read.
type Campaign struct {
	Host
	Dir string
	state
	inMergeJob bool
}

// Open reads the campaign in a folder, or in a study's folder.
func Open(host Host, dir string) (*Campaign, error) {
	c, err := at(host, dir)
	if err != nil {
		return nil, err
	}
	if _, err := os.Stat(filepath.Join(c.Dir, studySubfolder, stateFile)); err == nil {
		c.Dir = filepath.Join(c.Dir, studySubfolder)
	}
	if err = c.load(); errors.Is(err, fs.ErrNotExist) {
		err = fmt.Errorf("%s holds no work that was started with --slurm: it has no %s", dir, stateFile)
	}
	if err != nil {
		return nil, &framework.InputError{Err: err}
	}
	return c, nil
}

func at(host Host, dir string) (*Campaign, error) {
	dir, err := filepath.Abs(dir)
	return &Campaign{Host: host, Dir: dir}, err
}

// Plan returns the campaign in a folder under new terms, or a new one if the
// folder is empty or absent. For a study, that is the study's folder. It writes nothing.
func Plan(host Host, dir string, terms Terms) (*Campaign, error) {
	if terms.Kind == Study {
		dir = filepath.Join(dir, studySubfolder)
	}
	c, err := at(host, dir)
	if err != nil {
		return nil, err
	}
	if terms.Resources.Cluster == "" {
		if terms.Resources.Cluster, err = slurm.AmbientCluster(); err != nil {
			return nil, &framework.InputError{Err: err}
		}
	}
	if err = c.load(); errors.Is(err, fs.ErrNotExist) {
		c.state = state{Version: formatVersion, Name: "ccvmin-" + strings.ToLower(rand.Text()[:10]), Phase: Merging}
		err = c.vacant()
		c.Site = terms.site()
	} else if err == nil && c.Kind != terms.Kind {
		err = fmt.Errorf("%s holds a %s, not a %s", dir, c.Kind, terms.Kind)
	}
	if err != nil {
		return nil, &framework.InputError{Err: err}
	}
	if c.Terms = terms; host.StartPlugins {
		c.WorkDir, err = os.Getwd()
	}
	return c, err
}

// vacant allows only what a start that was cut short may have left.
func (c *Campaign) vacant() error {
	entries, _ := os.ReadDir(c.Dir)
	for _, entry := range entries {
		if name := entry.Name(); name != "round-0" && !strings.HasPrefix(name, ".") {
			return fmt.Errorf("%s holds other files, such as %s; name an empty or new folder", c.Dir, name)
		}
	}
	return nil
}

var nameForm = regexp.MustCompile(`^ccvmin-\w+$`)

func (c *Campaign) load() error {
	path := filepath.Join(c.Dir, stateFile)
	data, err := textfile.ReadSmall(path, 1<<20)
	if err != nil {
		return err
	}
	var s state
	err = json.Unmarshal(data, &s)
	known := s.Phase.live() || s.Phase == Done || s.Phase == Cancelled || s.Phase == Failed
	switch r := s.Resources; {
	case s.Version > formatVersion:
		return fmt.Errorf("%s has format %d, from a later ccvmin; this one reads up to %d",
			path, s.Version, formatVersion)
	case err != nil:
		return fmt.Errorf("%s is damaged: %w", path, err)
	case s.Version < 1 || s.Kind != Search && s.Kind != Study || !known || !nameForm.MatchString(s.Name) ||
		s.Round < 0 || s.Jobs < 0 || s.Jobs > jobspec.MaxJobs || !r.Valid():
		return fmt.Errorf("%s is damaged: a field is missing or out of range", path)
	}
	if s.Site == nil {
		if err := s.inferSite(); err != nil && s.Phase != Done {
			return err
		}
	}
	c.state = s
	return nil
}

// inferSite fills in what the first release did not store: it left the cluster
// to sbatch's options and to the environment.
func (s *state) inferSite() (err error) {
	s.Resources.AdoptClusterOption()
	if s.Resources.Cluster == "" {
		s.Resources.Cluster, err = slurm.AmbientCluster()
	}
	s.Site = s.site()
	return err
}

func (c *Campaign) save() error {
	return atomicfile.WriteJSON(filepath.Join(c.Dir, stateFile), c.state)
}

func (c *Campaign) enter(phase Phase, message string) error {
	c.Phase, c.Message = phase, message
	return c.save()
}

func (c *Campaign) roundDir(round int) string {
	return filepath.Join(c.Dir, "round-"+strconv.Itoa(round))
}

// locked reads the state afresh and acts on it, one process at a time.
func (c *Campaign) locked(ctx context.Context, act func() error) error {
	file, err := os.OpenFile(filepath.Join(c.Dir, ".lock"), os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }() // which unlocks it
	for busy(file) {
		if err := sleep(ctx, 100*time.Millisecond); err != nil {
			return err
		}
	}
	if err := c.load(); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return act()
}

func sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
	return ctx.Err()
}
