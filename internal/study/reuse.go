package study

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"slices"
)

// attemptKey names the files of the runs that are alike but for their code. None replaces an earlier one.
func attemptKey(key string, attempt int) string {
	if attempt == 0 {
		return key
	}
	return fmt.Sprintf("%s%04x", key, attempt)
}

// A chooser decides which stored runs a plan may use.
type chooser struct {
	folder Folder
	plan   *Plan
	rerun  bool

	program   string
	checksums checksums
	faults    map[string]string // why the runs of some code will not do, or ""
}

// ChooseRuns points each run of a fresh plan at its latest record that still holds,
// or else at a new file. With rerun, none holds. It returns a note on each reason
// for which runs must be repeated.
func (f Folder) ChooseRuns(p *Plan, rerun bool) (notes []string, err error) {
	c := chooser{folder: f, plan: p, rerun: rerun, checksums: checksums{}, faults: map[string]string{}}
	if c.program, err = ownChecksum(); err != nil {
		return nil, err
	}
	repeated := map[string]int{}
	for i := range p.Runs {
		reason, err := c.choose(&p.Runs[i])
		if err != nil {
			return nil, err
		}
		if reason != "" {
			repeated[reason]++
		}
	}
	for _, reason := range slices.Sorted(maps.Keys(repeated)) {
		notes = append(notes, fmt.Sprintf("%d of the runs must be repeated, as %s; the earlier ones stay in the folder",
			repeated[reason], reason))
	}
	return notes, nil
}

// choose sets a run's key. If it has to be repeated, it returns why its latest record will not do.
func (c *chooser) choose(run *Run) (reason string, err error) {
	usable := ""
	for attempt := 0; ; attempt++ {
		key := attemptKey(run.Key, attempt)
		record := new(Record)
		err := readVersioned(c.folder.recordPath(key), record)
		isFree := errors.Is(err, fs.ErrNotExist)
		if err != nil && !isFree {
			return "", err
		}
		switch {
		case isFree && usable != "":
			run.Key = usable
			return "", nil
		case isFree || !record.Finished(): // a crash is tried again in its place
			run.Key = key
			return reason, nil
		}
		if reason = c.fault(record); reason == "" {
			usable = key
		}
	}
}

// fault says why a record will not do, or returns "".
func (c *chooser) fault(record *Record) string {
	switch {
	case c.rerun:
		return "--rerun asks for that"
	case c.plan.Verify && !record.Verify:
		return "they were not verified"
	}
	if _, known := c.faults[record.Code]; !known {
		c.faults[record.Code] = c.codeFault(record.Code)
	}
	return c.faults[record.Code]
}

func (c *chooser) codeFault(name string) string {
	var code Code
	if !keyForm.MatchString(name) || readVersioned(c.folder.codePath(name), &code) != nil {
		return "their code is not on record"
	}
	if what := c.checksums.change(code, c.program); what != "" {
		return what + " has changed"
	}
	return ""
}
