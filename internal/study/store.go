package study

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/base/atomicfile"
	"github.com/ccvmin/ccvmin/internal/data/dataset"
)

// The versions of study.json and of the runs' files. Version 2 adds variants with a
// penalty, whose bounds a reader of version 1 would take for wrong answers.
const (
	plainVersion  = 1
	formatVersion = 2
)

// versionFor returns the first version that holds a variant.
func versionFor(mostlyRight dataset.MostlyRight) int {
	if mostlyRight == (dataset.MostlyRight{}) {
		return plainVersion
	}
	return formatVersion
}

// StatusCrashed marks a run whose process died or whose plugin failed. It is
// tried again next time.
const StatusCrashed framework.Status = "crashed"

// A Record is a finished run. For heuristics that ran alone, RSS, Fits and
// Error are those of their own estimate. With Mismatched, Fits and Error are the averaged ones.
type Record struct {
	Version    int              `json:"version"`
	Status     framework.Status `json:"status"`
	Message    string           `json:"message,omitempty"`
	Certified  bool             `json:"certified"`
	RSS        float64          `json:"rss"`
	Objective  *float64         `json:"objective,omitempty"`
	LowerBound float64          `json:"lower_bound"`
	TSS        float64          `json:"tss"`
	Nodes      int64            `json:"nodes"`
	Seconds    float64          `json:"seconds"`
	// StartupSeconds is the starting of plugins' processes, which Seconds leaves out.
	StartupSeconds float64 `json:"startup_seconds,omitempty"`
	// CPUSeconds includes the processes of external plugins.
	CPUSeconds float64         `json:"cpu_seconds"`
	Fits       []framework.Fit `json:"fits"`
	// Chosen is the number of pairs, and Evidence is theirs, if the instance leaves that number open.
	Chosen   int      `json:"chosen_pairs,omitempty"`
	Evidence *float64 `json:"evidence,omitempty"`
	// Error is ‖x̂ − x‖/‖x‖, if x was planted.
	Error     *float64                `json:"coefficient_error,omitempty"`
	Trace     []framework.Improvement `json:"trace"`
	Plugins   []framework.PluginStats `json:"plugins"`
	Counters  []framework.Count       `json:"counters,omitempty"`
	DependsOn []string                `json:"depends_on,omitempty"`

	Instance Instance         `json:"instance"`
	Config   framework.Config `json:"config"`
	Given    Given            `json:"given,omitempty"`
	dataset.MostlyRight
	Program string `json:"ccvmin"`
	Machine string `json:"machine"`
	// Verify is as in the Plan. If that catches a plugin out, the Status is framework.StatusFailed.
	Verify bool `json:"verify,omitempty"`
	// Code is the digest of its Code. Runs of the first release have none.
	Code string `json:"code,omitempty"`
}

// Minimised returns what LowerBound bounds: the Objective or, without one, the RSS.
func (r *Record) Minimised() float64 { return *cmp.Or(r.Objective, &r.RSS) }

// Finished reports whether the record exists and holds a result.
func (r *Record) Finished() bool { return r != nil && r.Status != StatusCrashed }

// Verified reports whether the run was cross-checked, and passed.
func (r *Record) Verified() bool {
	return r.Verify && r.Finished() && r.Status != framework.StatusFailed
}

// A Folder holds a study's plan, runs and reports.
type Folder string

// Path returns the path of something in the folder.
func (f Folder) Path(names ...string) string {
	return filepath.Join(string(f), filepath.Join(names...))
}

func (f Folder) recordPath(key string) string  { return f.Path("runs", key+".json") }
func (f Folder) codePath(digest string) string { return f.Path("code", digest+".json") }

// store writes the code first, so that no record lacks its own.
func (f Folder) store(key string, done *job) error {
	if done.Record.Finished() {
		done.Record.Code = digest(done.Code)
		path := f.codePath(done.Record.Code)
		if readVersioned(path, new(Code)) != nil {
			if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
				return err
			}
			if err := atomicfile.WriteJSON(path, done.Code); err != nil {
				return err
			}
		}
	}
	return atomicfile.WriteJSON(f.recordPath(key), done.Record)
}

// Prepare creates the folder and stores the plan. Earlier runs stay.
func (f Folder) Prepare(p *Plan) error {
	if _, err := f.Plan(); err != nil {
		// The reports would replace files that are not a study's.
		outputs := []string{"study.json", "results.csv", "report.html", "tables.md", "tables.tex", "figures"}
		for _, name := range outputs {
			if _, statErr := os.Lstat(f.Path(name)); statErr == nil {
				return fmt.Errorf("%s exists, and would be replaced: %w", f.Path(name), err)
			}
		}
	}
	if err := os.MkdirAll(f.Path("runs"), 0o777); err != nil {
		return err
	}
	return atomicfile.WriteJSON(f.Path("study.json"), p)
}

func readVersioned[T any](path string, into *T) error {
	data, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	var header struct{ Version int }
	if err = json.Unmarshal(data, &header); header.Version > formatVersion {
		return fmt.Errorf("%s has format %d, from a later ccvmin; this one reads up to %d",
			path, header.Version, formatVersion)
	}
	if err = errors.Join(err, json.Unmarshal(data, into)); err != nil || header.Version < 1 {
		return fmt.Errorf("%s is damaged, or is not from a study; move it away to go on", path)
	}
	return nil
}

var keyForm = regexp.MustCompile(`^[0-9a-f]+$`)

// Plan reads the stored plan.
func (f Folder) Plan() (*Plan, error) {
	p := new(Plan)
	if err := readVersioned(f.Path("study.json"), p); err != nil {
		return nil, fmt.Errorf("%s holds no readable study: %w", f, err)
	}
	within := func(i, n int) bool { return i >= 0 && i < n }
	sound := within(p.Baseline, len(p.Variants))
	for _, run := range p.Runs {
		sound = sound && within(run.Variant, len(p.Variants)) && within(run.Instance, len(p.Instances)) &&
			keyForm.MatchString(run.Key)
	}
	if !sound {
		return nil, fmt.Errorf("%s is damaged: it names a variant, instance or run that it does not have",
			f.Path("study.json"))
	}
	return p, nil
}

// Records returns the record of each run of the plan, or nil where there is none.
func (f Folder) Records(p *Plan) ([]*Record, error) {
	records := make([]*Record, len(p.Runs))
	for i, run := range p.Runs {
		record := new(Record)
		if err := readVersioned(f.recordPath(run.Key), record); err == nil {
			records[i] = record
		} else if !errors.Is(err, fs.ErrNotExist) {
			return nil, err
		}
	}
	return records, nil
}

// Pending returns the runs that have no result yet. Of equal runs it returns one.
func (f Folder) Pending(p *Plan) ([]Run, error) {
	records, err := f.Records(p)
	if err != nil {
		return nil, err
	}
	var pending []Run
	seen := map[string]bool{}
	for i, run := range p.Runs {
		if !records[i].Finished() && !seen[run.Key] {
			pending, seen[run.Key] = append(pending, run), true
		}
	}
	return pending, nil
}
