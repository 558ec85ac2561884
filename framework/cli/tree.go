package cli

import (
	"cmp"
	"errors"
	"io"
	"maps"
	"slices"

	"github.com/spf13/cobra"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/base/atomicfile"
	"github.com/ccvmin/ccvmin/internal/base/display"
	"github.com/ccvmin/ccvmin/internal/report/chart"
	"github.com/ccvmin/ccvmin/internal/report/treefile"
)

// treeFlags say what is kept of the search tree.
type treeFlags struct {
	path   string      // of --tree
	census *treeCensus // nil unless a report will draw it
}

// register comes after the flag --slurm.
func (f *treeFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.path, "tree", "", "write each box of the search tree to this `file`, as a line of JSON")
	cmd.MarkFlagsMutuallyExclusive("slurm", "tree")
}

// A runner carries out a search. One that fails may still have a result.
type runner func(search) (*framework.Result, error)

// watch runs a search, and takes down its tree. A file that cannot be written does not stop it.
func (f *treeFlags) watch(s search, output outputFlags, run runner) (result *framework.Result, err error) {
	if output.report != "" {
		f.census = &treeCensus{}
		s.settings.Tree = f.census.add
	}
	if f.path == "" {
		return run(s)
	}
	errNoSearch := errors.New("there was no search")
	writeErr := atomicfile.Write(f.path, func(out io.Writer) error {
		writer := treefile.Writer{Out: out}
		s.settings.Tree = func(box *framework.TreeBox) {
			writer.Write(box)
			f.census.add(box)
		}
		result, err = run(s)
		if result == nil {
			return errNoSearch // which spares an earlier file
		}
		return writer.Err
	})
	if errors.Is(writeErr, errNoSearch) {
		return nil, err
	}
	return result, errors.Join(err, writeErr)
}

// A treeCensus counts the boxes of each ending, by depth. Nil counts nothing.
type treeCensus map[ending][]int64

// An ending is what became of a box.
type ending struct {
	fate framework.Fate
	by   string
}

var fateLabels = map[framework.Fate]string{
	framework.FateOpen:       "left open",
	framework.FateSplit:      "split",
	framework.FateShell:      "outside the shell",
	framework.FateBound:      "excluded by ",
	framework.FateProbe:      "excluded by probes",
	framework.FateCutoff:     "excluded by a better fit",
	framework.FateLeaf:       "too small to split",
	framework.FateDepthLimit: "dropped at the depth limit",
}

func (c *treeCensus) add(box *framework.TreeBox) {
	if c == nil {
		return
	}
	key, depth := ending{box.Fate, box.By}, int(box.Info.Depth)
	counts := (*c)[key]
	if depth >= len(counts) {
		counts = append(counts, make([]int64, depth+1-len(counts))...)
		(*c)[key] = counts
	}
	counts[depth]++
}

func (c *treeCensus) figure() chart.Figure {
	if c == nil {
		return chart.Figure{}
	}
	figure := chart.Figure{
		Title:   "Boxes by depth",
		Style:   chart.Columns,
		X:       chart.Axis{Label: "depth", Whole: true},
		Y:       chart.Axis{Label: "boxes", Zero: true, Whole: true},
		Caption: "What became of each box in this run. A box that was split has its children at the next depth.",
	}
	inOrder := func(a, b ending) int { return cmp.Or(cmp.Compare(a.fate, b.fate), cmp.Compare(a.by, b.by)) }
	for place, key := range slices.SortedFunc(maps.Keys(*c), inOrder) {
		series := chart.Series{Colour: place}
		total := int64(0)
		for depth, count := range (*c)[key] {
			series.Add(float64(depth), float64(count))
			total += count
		}
		series.Name = fateLabels[key.fate] + key.by + ": " + display.Count(float64(total))
		figure.Series = append(figure.Series, series)
	}
	return figure
}
