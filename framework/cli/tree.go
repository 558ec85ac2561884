package cli

import (
	"errors"
	"io"

	"github.com/spf13/cobra"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/base/atomicfile"
	"github.com/ccvmin/ccvmin/internal/base/display"
	"github.com/ccvmin/ccvmin/internal/report/chart"
	"github.com/ccvmin/ccvmin/internal/report/treefile"
)

// treeFlags name the file for the search tree.
type treeFlags struct{ path string }

// register comes after the flag --slurm.
func (f *treeFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.path, "tree", "", "write each box of the search tree to this `file`, as a line of JSON")
	cmd.MarkFlagsMutuallyExclusive("slurm", "tree")
}

// A runner carries out a search. One that fails may still have a result.
type runner func(search) (*framework.Result, error)

// watch runs a search, and takes down its tree. A file that cannot be written does not stop it.
func (f *treeFlags) watch(s search, output outputFlags, run runner) (result *framework.Result, err error) {
	s.settings.Census = output.report != ""
	if f.path == "" {
		return run(s)
	}
	errNoSearch := errors.New("there was no search")
	writeErr := atomicfile.Write(f.path, func(out io.Writer) error {
		writer := treefile.Writer{Out: out}
		s.settings.Tree = writer.Write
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

var fateLabels = map[framework.Fate]string{
	framework.FateOpen:       "left open",
	framework.FateSplit:      "split",
	framework.FateShell:      "outside the shell",
	framework.FateBound:      "excluded by ",
	framework.FateProbe:      "excluded by probes",
	framework.FateCutoff:     "excluded by a better fit",
	framework.FateLeaf:       "too small to split",
	framework.FateDepthLimit: "dropped at the depth limit",
	framework.FateAbandoned:  "abandoned for a cheaper way",
}

func treeFigure(census []framework.Ending) chart.Figure {
	figure := chart.Figure{
		Title:   "Boxes by depth",
		Style:   chart.Columns,
		X:       chart.Axis{Label: "depth", Whole: true},
		Y:       chart.Axis{Label: "boxes", Zero: true, Whole: true},
		Caption: "What became of each box in this run. A box that was split has its children at the next depth.",
	}
	for place, met := range census {
		series := chart.Series{Colour: place}
		total := int64(0)
		for depth, count := range met.ByDepth {
			series.Add(float64(depth), float64(count))
			total += count
		}
		series.Name = fateLabels[met.Fate] + met.By + ": " + display.Count(float64(total))
		figure.Series = append(figure.Series, series)
	}
	return figure
}
