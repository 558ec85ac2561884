package cli

import (
	"math"

	"github.com/spf13/cobra"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/base/display"
	"github.com/ccvmin/ccvmin/internal/cluster/checkpointfile"
)

type splitFlags struct {
	storedFlags
	parts int
	out   string // a folder
}

func (a *app) splitCommand() *cobra.Command {
	var f splitFlags
	cmd := &cobra.Command{
		Use:   "split CHECKPOINT... --parts N --out DIR",
		Short: "Divide what is left of a search into parts of equal work",
		Long: `Divide what is left of a search into parts of about equal work. Run 'ccvmin resume' on
each, anywhere and in any order, and then 'ccvmin merge'.

CHECKPOINT may itself be a part, or all the parts of an earlier split, or their folder.`,
		Example: `  ccvmin split run.ckpt --parts 8 --out parts
  parallel ccvmin resume --threads 1 ::: parts/*.ckpt
  ccvmin merge parts`,
		Args: arguments(1, math.MaxInt),
		RunE: func(cmd *cobra.Command, paths []string) error { return a.split(cmd, paths, &f) },
	}
	f.register(cmd)
	flags := cmd.Flags()
	flags.IntVar(&f.parts, "parts", 0, "the `number` of parts")
	flags.StringVar(&f.out, "out", "", "`folder` for the parts")
	require(cmd, "parts", "out")
	// These are taken only to say where they belong.
	flags.Lookup("time-limit").Hidden = true
	flags.Lookup("node-limit").Hidden = true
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
	s, err := f.load(a, cmd, paths[0], whole)
	if err != nil {
		return err
	}
	if limits := s.settings.Config.Search; limits.TimeLimit > 0 || limits.NodeLimit > 0 {
		return usagef("parts have no limits of their own; give them to 'ccvmin resume'")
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
		a.tell("note: the search has ended, so the parts are empty\n")
		return nil
	}
	a.tell("%d part(s), of roughly %s nodes each\n", len(parts), display.Count(parts[0].Result().NodesLeft))
	return nil
}
