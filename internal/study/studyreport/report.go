// Package studyreport turns a study's runs into tables, figures and findings.
package studyreport

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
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
	wrong   []bool            // by variant: it has given a wrong answer
}

// A task is what a run minimises. Runs with different penalties, or numbers of pairs, cannot be compared by that.
type task struct {
	instance int
	penalty  dataset.MostlyRight
	chosen   int
}

func (r *report) bestFor(instance int, record *study.Record) float64 {
	return r.best[task{instance, record.MostlyRight, record.Chosen}]
}

// ErrWrongAnswer says that a run has proven something false.
var ErrWrongAnswer = errors.New("wrong answer: a run has claimed a bound that a real pairing beats")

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
	contradictions := r.wrongAnswers()
	p := page.Page{
		Title:    plan.Title,
		Alarms:   slices.Concat(contradictions, r.gaps(), r.warnings(), r.unverified()),
		Findings: r.findings(),
		Tables:   r.tables(),
		Figures:  r.figures(),
		Appendix: []page.Table{r.instanceTable(), r.variantTable(), r.baselineTable()},
		Footer:   r.provenance(),
	}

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
	for _, table := range slices.Concat(p.Tables, p.Appendix) {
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
	r := &report{Plan: plan, records: records, best: map[task]float64{}, wrong: make([]bool, len(plan.Variants))}
	for range plan.Variants {
		r.grid = append(r.grid, make([]*study.Record, len(plan.Instances)))
	}
	for i, run := range plan.Runs {
		record := records[i]
		if !record.Finished() {
			continue
		}
		r.grid[run.Variant][run.Instance] = record
		t := task{run.Instance, record.MostlyRight, record.Chosen}
		if best, found := r.best[t]; !found || record.Minimised() < best {
			r.best[t] = record.Minimised()
		}
	}
	for v, row := range r.grid {
		for i, record := range row {
			r.wrong[v] = r.wrong[v] || r.fault(i, record) != ""
		}
	}
	return r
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
