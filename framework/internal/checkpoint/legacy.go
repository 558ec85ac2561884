package checkpoint

import (
	"slices"
	"strings"

	"github.com/ccvmin/ccvmin/framework/internal/verdict"
	"github.com/ccvmin/ccvmin/internal/base/build"
)

// limitClaims holds a checkpoint of the first release to what it has really
// proven. On ordinary data that changes nothing.
func (c *Checkpoint) limitClaims(storedTSS float64) {
	s := &c.State
	s.Precision = min(s.Precision, c.Criterion().LegacyBound(s.Best.Residual, storedTSS))

	// It left compiled-in plugins out of depends_on.
	for _, plugin := range s.History.Plugins {
		name := plugin.Kind.Prefix() + "-" + plugin.Name
		names := func(label string) bool { return label == name || strings.HasPrefix(label, name+" ") }
		if verdict.Trusted(plugin.Kind) && !build.Ships(name) && !slices.ContainsFunc(s.History.DependsOn, names) {
			s.History.DependsOn = append(s.History.DependsOn, name)
		}
	}
}
