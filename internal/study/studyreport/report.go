// Package studyreport turns a study's runs into tables, figures and findings.
package studyreport

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/base/atomicfile"
	"github.com/ccvmin/ccvmin/internal/base/display"
	"github.com/ccvmin/ccvmin/internal/data/dataset"
	"github.com/ccvmin/ccvmin/internal/report/page"
	"github.com/ccvmin/ccvmin/internal/study"
)

// A report is a plan with the records that exist.
type report struct {
	*study.Plan
	records []*study.Record   // by run
	grid    [][]*study.Record // by variant and instance; nil unless finished
	best    map[task]float64  // the least RSS, or objective, of any run
}

// A task is what a run minimises. Runs with different penalties cannot be compared by that.
type task struct {
	instance int
	penalty  dataset.MostlyRight
}

func (r *report) bestFor(instance int, record *study.Record) float64 {
	return r.best[task{instance, record.MostlyRight}]
}

// ErrWrongAnswer says that a run has proven something false.
var ErrWrongAnswer = errors.New("wrong answer: a run's lower bound exceeds an RSS that was found")

// Rebuild writes a folder's outputs, and returns a summary for the terminal.
// After a wrong answer it still does, and returns ErrWrongAnswer.
func Rebuild(folder study.Folder) (summary string, err error) {
	plan, err := folder.Plan()
	if err != nil {
		return "", &framework.InputError{Err: err}
	}
	records, err := folder.Records(plan)
	if err != nil {
		return "", &framework.InputError{Err: err}
	}
	r := newReport(plan, records)
	contradictions := r.contradictions()
	p := page.Page{Title: plan.Title, Alarms: append(slices.Clone(contradictions), r.gaps()...),
		Findings: r.findings(), Tables: r.tables(), Figures: r.figures(), Footer: r.provenance()}

	var markdown, latex string
	for _, alarm := range p.Alarms {
		summary += display.Wrap(alarm) + "\n"
	}
	if len(contradictions) > 0 {
		markdown = "**WRONG ANSWER: see report.html**\n\n"
		latex = "\\textbf{WRONG ANSWER: see report.html}\n\n"
		err = ErrWrongAnswer
	}
	summary += display.Table(p.Tables[0].Rows, 1) + "\n" + display.Wrap(p.Tables[0].Note) + "\n"
	for _, finding := range p.Findings {
		summary += display.Wrap("- " + finding)
	}
	for _, table := range p.Tables {
		markdown, latex = markdown+table.Markdown(), latex+table.LaTeX(plan.Title)
	}
	errs := []error{err,
		atomicfile.Write(folder.Path("results.csv"), r.writeCSV),
		atomicfile.Write(folder.Path("report.html"), p.WriteHTML),
		atomicfile.WriteBytes(folder.Path("tables.md"), []byte(markdown)),
		atomicfile.WriteBytes(folder.Path("tables.tex"), []byte(latex)),
		os.MkdirAll(folder.Path("figures"), 0o777)}
	for _, figure := range p.Figures {
		for extension, draw := range map[string]func() ([]byte, error){".svg": figure.SVG, ".pdf": figure.PDF} {
			data, err := draw()
			if err == nil {
				err = atomicfile.WriteBytes(folder.Path("figures", figure.Name+extension), data)
			}
			errs = append(errs, err)
		}
	}
	return summary, errors.Join(errs...)
}

func newReport(plan *study.Plan, records []*study.Record) *report {
	r := &report{Plan: plan, records: records, best: map[task]float64{}}
	for range plan.Variants {
		r.grid = append(r.grid, make([]*study.Record, len(plan.Instances)))
	}
	for i, run := range plan.Runs {
		record := records[i]
		if !record.Finished() {
			continue
		}
		r.grid[run.Variant][run.Instance] = record
		t := task{run.Instance, record.MostlyRight}
		if best, found := r.best[t]; !found || record.Minimised() < best {
			r.best[t] = record.Minimised()
		}
	}
	return r
}

// contradictions lists the runs whose lower bound some run, or they themselves, have beaten.
func (r *report) contradictions() (list []string) {
	for v, row := range r.grid {
		for i, record := range row {
			if record != nil && record.Status == framework.StatusFailed {
				list = append(list, fmt.Sprintf("WRONG ANSWER on %s: %s failed: %s.",
					r.Instances[i].Name, r.Variants[v].Name, record.Message))
			}
			// The RSS is itself rounded.
			if record == nil || record.LowerBound <= r.bestFor(i, record)*(1+1e-9)+1e-13*record.TSS {
				continue
			}
			best := r.bestFor(i, record)
			by := slices.IndexFunc(r.grid, func(row []*study.Record) bool {
				return row[i] != nil && row[i].Minimised() == best
			})
			list = append(list, fmt.Sprintf("WRONG ANSWER on %s: %s claims that no RSS is below %.9g, "+
				"but %s found %.9g. One of its plugins gives a wrong answer; solve --verify can say which.",
				r.Instances[i].Name, r.Variants[v].Name, record.LowerBound, r.Variants[by].Name, best))
		}
	}
	if len(list) > 3 {
		return append(list[:3], fmt.Sprintf("There are %d more wrong answers.", len(list)-3))
	}
	return list
}

// gaps tells of runs without a result.
func (r *report) gaps() (list []string) {
	missing := 0
	crashed := 0
	first := ""
	for i, record := range r.records {
		if record == nil {
			missing++
		} else if !record.Finished() {
			if crashed++; crashed == 1 {
				first = fmt.Sprintf("%s on %s: %s",
					r.Variants[r.Runs[i].Variant].Name, record.Instance.Name, record.Message)
			}
		}
	}
	if crashed > 0 {
		list = append(list, fmt.Sprintf("%d of %d runs crashed, and are left out of the means. "+
			"The same command tries them again. The first was %s.", crashed, len(r.Runs), first))
	}
	if missing > 0 {
		list = append(list, fmt.Sprintf("%d of %d runs are not done yet.", missing, len(r.Runs)))
	}
	return list
}

func (r *report) provenance() string {
	sources := map[string]bool{}
	for _, record := range r.records {
		if record != nil {
			sources[fmt.Sprintf("ccvmin %s on %s", record.Program, record.Machine)] = true
		}
	}
	text := fmt.Sprintf("%d variants, %d instances. %s.",
		len(r.Variants), len(r.Instances), strings.Join(slices.Sorted(maps.Keys(sources)), "; "))
	if len(sources) > 1 {
		text += " Times from different machines or versions are not comparable."
	}
	return text
}

func (r *report) writeCSV(w io.Writer) error {
	rows := [][]string{strings.Fields("instance variant status rss nodes seconds cpu_seconds certified lower_bound " +
		"coefficient_error primal_integral " +
		"m n seed snr noise_sd shuffled design run message observed outliers objective")}
	for i, run := range r.Runs {
		record, in := r.records[i], r.Instances[run.Instance]
		if record == nil {
			continue
		}
		outcome, generated := make([]string, 8), make([]string, 4)
		if record.Finished() {
			outcome = []string{display.Exact(record.RSS), strconv.FormatInt(record.Nodes, 10),
				display.Exact(record.Seconds), display.Exact(record.CPUSeconds),
				strconv.FormatBool(record.Certified), display.Exact(record.LowerBound), "",
				display.Exact(r.primalIntegral(run.Instance, record))}
		}
		if record.Error != nil {
			outcome[6] = display.Exact(*record.Error)
		}
		if g := in.Generated; g != nil && g.FixedNoise {
			generated = []string{"", display.Exact(g.NoiseSD), display.Exact(g.Shuffled), g.Design}
		} else if g != nil {
			generated = []string{display.Exact(in.SNR()), "", display.Exact(g.Shuffled), g.Design}
		}
		spoilt := make([]string, 2)
		if g := in.Generated; g != nil {
			spoilt = []string{strconv.Itoa(g.Pairs() + g.Outliers), strconv.Itoa(g.Outliers)}
		}
		objective := ""
		if record.Objective != nil {
			objective = display.Exact(*record.Objective)
		}
		rows = append(rows, slices.Concat(
			[]string{display.CSVText(in.Name), display.CSVText(r.Variants[run.Variant].Name), string(record.Status)},
			outcome,
			[]string{strconv.Itoa(in.Rows), strconv.Itoa(in.Columns), strconv.FormatInt(in.Seed, 10)}, generated,
			[]string{run.Key, display.CSVText(record.Message)}, spoilt, []string{objective}))
	}
	return csv.NewWriter(w).WriteAll(rows)
}
