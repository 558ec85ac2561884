// Package standalone sets up a plugin that runs outside a search: in its own process, or under test.
package standalone

import (
	"math"

	"github.com/ccvmin/ccvmin/framework/contract"
)

// Setup adds a plugin's counters to a setup, and the view of a search that has found nothing.
func Setup(plugin contract.Plugin, setup contract.Setup) *contract.Setup {
	nothing := math.Inf(1)
	setup.View = &contract.View{Cutoff: nothing, Residual: nothing, Best: make([]float64, setup.Instance.Dim())}
	setup.Counts = map[string]*int64{}
	for _, counter := range plugin.Counters {
		setup.Counts[counter.Name] = new(int64)
	}
	return &setup
}
