package search

import (
	"fmt"
	"math"
	"strings"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/pairing"
	"github.com/ccvmin/ccvmin/framework/internal/verdict"
	"github.com/ccvmin/ccvmin/framework/model"
	"github.com/ccvmin/ccvmin/internal/base/build"
)

// evidence takes a look at every open box.
func (s *state) evidence() verdict.Evidence {
	lowest := math.Inf(1)
	s.eachOpen(func(boxes *contract.Boxes, i int) { lowest = min(lowest, boxes.Info[i].Lower) })
	return verdict.Evidence{
		Stop:       s.stop(),
		Best:       s.found.Best.Residual,
		PairedTSS:  s.params.reduction.PairedTSS(s.found.Best.Pairing),
		Open:       lowest,
		Unresolved: s.unresolved,
		Part:       len(s.lineage) > 0,
		Elsewhere:  s.lineage.Floor(),
	}
}

func (s *state) stop() verdict.Stop {
	switch {
	case s.err != nil:
		return verdict.Failed
	case s.schedule.finished:
		return verdict.Ended
	case s.outOfTime:
		return verdict.OutOfTime
	}
	return verdict.Interrupted
}

// admit is improve for a pairing that does not come from the tree. A better
// pairing lowers the cutoff, which would hide that it was proven not to exist.
func (s *state) admit(c *pairing.Candidate) {
	proven := 0.0
	if c.Residual < s.found.Best.Residual { // which is rare, and so may cost a look at every open box
		proven = s.params.criterion.Proven(s.evidence())
	}
	s.improve(c)
	s.uphold(proven)
}

// uphold fails the run if its best pairing beats a bound that was proven.
func (s *state) uphold(proven float64) {
	if err := s.params.criterion.Contradiction(s.found.Best.Residual, proven); err != nil {
		s.refute(err)
	}
}

// refute fails the run, since a real pairing has shown its proof to be false.
// It blames the plugins that are not built in or, without any, all that a proof
// rests on.
func (s *state) refute(contradiction error) {
	suspects := s.history().DependsOn
	if len(suspects) == 0 {
		for _, slot := range s.params.slots {
			if verdict.Trusted(slot.Plugin.Kind()) {
				suspects = append(suspects, slot.String())
			}
		}
	}
	cause := fmt.Errorf("%w: %w; solve --verify looks for the box that was lost", model.ErrRefuted, contradiction)
	s.failIf(&model.PluginError{Plugin: strings.Join(suspects, " or "), Err: wrongAnswer{cause}})
}

// foreignPlugins names the plugins that a proof rests on and that are not built in.
func foreignPlugins(slots []model.Slot) (labels []string) {
	for _, slot := range slots {
		plugin := slot.Plugin
		if verdict.Trusted(plugin.Kind()) && (slot.External != nil || !build.BuiltIn(plugin.FullName(), plugin.New)) {
			labels = append(labels, slot.String())
		}
	}
	return labels
}
