// Package auto takes the fastest assignment solver that suits the problem.
package auto

import (
	"github.com/ccvmin/ccvmin/framework/contract"
	jv "github.com/ccvmin/ccvmin/plugins/lap-jv"
	sort "github.com/ccvmin/ccvmin/plugins/lap-sort"
)

// Plugin is lap-auto.
var Plugin = contract.Plugin{
	Name:   "auto",
	Doc:    "lap-sort where it serves, as for one response, and otherwise lap-jv",
	Models: []contract.Model{contract.ModelPairs},
	New: contract.NewAssigner(func(s *contract.Setup) (_ contract.Assigner, err error) {
		chosen, setup := sort.Plugin, *s
		if _, err := s.Instance.NewSorter(s.Kernel); err != nil {
			chosen = jv.Plugin
		}
		if setup.Options, err = chosen.Resolve(nil); err != nil {
			return nil, err
		}
		return chosen.New.(contract.NewAssigner)(&setup)
	}),
}
