package studyreport

import (
	"fmt"
	"slices"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/study"
)

// wrongAnswers lists the runs that were caught out, or whose lower bound some run
// has beaten.
func (r *report) wrongAnswers() (list []string) {
	const most = 3
	for v, row := range r.grid {
		for i, record := range row {
			if fault := r.fault(i, record); fault != "" {
				list = append(list, fmt.Sprintf("WRONG ANSWER on %s: %s %s.",
					r.Instances[i].Name, r.Variants[v].Name, fault))
			}
		}
	}
	if len(list) > most {
		return append(list[:most], fmt.Sprintf("There are %d more wrong answers.", len(list)-most))
	}
	return list
}

func (r *report) fault(instance int, record *study.Record) string {
	if record == nil {
		return ""
	}
	if record.Status == framework.StatusFailed {
		return "failed: " + record.Message
	}
	best := r.bestFor(instance, record)
	if record.LowerBound <= best*(1+1e-9)+1e-13*record.TSS { // the RSS is itself rounded
		return ""
	}
	by := slices.IndexFunc(r.grid, func(row []*study.Record) bool {
		return row[instance] != nil && row[instance].Minimised() == best
	})
	return fmt.Sprintf("claims that no RSS is below %.9g, but %s found %.9g. "+
		"One of its plugins gives a wrong answer; --verify can say which", record.LowerBound, r.Variants[by].Name, best)
}

// unverified tells of proofs that rest on somebody's own plugins, which nothing has checked.
func (r *report) unverified() []string {
	var variants []string
	for v, variant := range r.Variants {
		unchecked := func(record *study.Record) bool { return len(record.DependsOn) > 0 && !record.Verify }
		if !r.wrong[v] && len(variant.Config.Bounds) > 0 && r.count(v, nil, unchecked) > 0 {
			variants = append(variants, variant.Name)
		}
	}
	if len(variants) == 0 {
		return nil
	}
	return []string{"Not verified: " + several(variants) + ". Their proofs rest on plugins that are not built in, " +
		"and a wrong bound looks like a gain. Run the study with --verify."}
}

// warnings repeats what is unwise in the variants' configurations.
func (r *report) warnings() (list []string) {
	for _, variant := range r.Variants {
		for _, warning := range variant.Warnings {
			list = append(list, "In "+variant.Name+", "+warning.Message+".")
		}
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
