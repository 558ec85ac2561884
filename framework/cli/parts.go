package cli

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/base/atomicfile"
	"github.com/ccvmin/ccvmin/internal/base/display"
	"github.com/ccvmin/ccvmin/internal/cluster/checkpointfile"
)

type splitFlags struct {
	storedFlags
	parts int
	out   string
}

func (a *app) splitCommand() *cobra.Command {
	var f splitFlags
	cmd := &cobra.Command{
		Use: "split CHECKPOINT... --parts N --out DIR", Short: "Divide what is left of a search into parts of equal work",
		Long: `Divide what is left of a search into parts of about equal work. Run 'ccvmin resume' on
each, anywhere and in any order, and then 'ccvmin merge'.

CHECKPOINT may itself be a part, or all the parts of an earlier split, or their folder.`,
		Example: "  ccvmin split run.ckpt --parts 8 --out parts\n  parallel ccvmin resume --threads 1 ::: parts/*.ckpt\n  ccvmin merge parts",
		Args:    arguments(1, math.MaxInt),
		RunE:    func(cmd *cobra.Command, paths []string) error { return a.split(cmd, paths, &f) },
	}
	f.register(cmd)
	flags := cmd.Flags()
	flags.IntVar(&f.parts, "parts", 0, "the `number` of parts")
	flags.StringVar(&f.out, "out", "", "`folder` for the parts")
	flags.Lookup("time-limit").Hidden, flags.Lookup("node-limit").Hidden = true, true
	_, _ = cmd.MarkFlagRequired("parts"), cmd.MarkFlagRequired("out") // the flags exist
	return cmd
}

func (a *app) split(cmd *cobra.Command, paths []string, f *splitFlags) error {
	if err := checkpointfile.ProbeParts(f.out); err != nil {
		return usage(err)
	}
	merger, err := checkpointfile.Merge(cmd.Context(), paths...)
	if err != nil {
		return err
	}
	whole, err := merger.Checkpoint()
	if err != nil {
		return err
	}
	s, _, err := f.load(a, cmd, paths[0], whole)
	if err != nil {
		return err
	}
	if limits := s.settings.Config.Search; limits.TimeLimit > 0 || limits.NodeLimit > 0 {
		return usage(errors.New("parts have no limits of their own; give them to 'ccvmin resume'"))
	}
	parts, err := framework.Split(cmd.Context(), whole, f.parts, s.settings)
	if err != nil {
		return err
	}
	if err := checkpointfile.WriteParts(f.out, parts); err != nil {
		return err
	}
	for k := range parts {
		a.print(checkpointfile.PartPath(f.out, k+1, len(parts)) + "\n")
	}
	if parts[0].Finished() { // the first to be dealt a box
		a.tellLine("note: the search has ended, so the parts are empty")
	} else {
		a.tellLine(fmt.Sprintf("%d part(s), of roughly %s nodes each", len(parts), display.Count(parts[0].Result().NodesLeft)))
	}
	return nil
}

func (a *app) mergeCommand() *cobra.Command {
	var output outputFlags
	var rest string
	cmd := &cobra.Command{
		Use: "merge PART...", Short: "Put parts together, and certify if they are all finished",
		Long: `Put parts together. The result is certified only if finished parts cover the whole search.
A folder stands for the parts in it. No plugin is run, and no part is changed.`,
		Args: arguments(1, math.MaxInt),
		RunE: func(cmd *cobra.Command, paths []string) error {
			if err := probeOutputs(checkpointfile.Expand(paths), rest, output.report); err != nil {
				return err
			}
			merger, err := checkpointfile.Merge(cmd.Context(), paths...)
			if err != nil {
				return err
			}
			if rest != "" {
				if err := saveMerged(merger, rest); err != nil {
					return err
				}
			}
			return output.show(a, strings.Join(paths[:min(len(paths), 3)], ", "), merger.Problem(), merger.Result(), nil)
		},
	}
	output.register(cmd)
	cmd.Flags().StringVar(&rest, "checkpoint", "", "also save the parts as one checkpoint in this `file`")
	return cmd
}

func saveMerged(merger *framework.Merger, path string) error {
	whole, err := merger.Checkpoint()
	if err != nil {
		return err
	}
	occupant, err := checkpointfile.Occupant(path)
	if occupant != nil && (occupant.Fingerprint() != whole.Fingerprint() || occupant.Part() != whole.Part()) {
		err = usage(fmt.Errorf("%s holds another search, or another share of this one; name another file", path))
	}
	if err != nil {
		return err
	}
	return atomicfile.Write(path, whole.Write)
}
