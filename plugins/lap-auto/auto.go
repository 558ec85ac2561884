// Package auto takes the fastest assignment solver that suits the problem.
package auto

import (
	"github.com/ccvmin/ccvmin/framework"
	jv "github.com/ccvmin/ccvmin/plugins/lap-jv"
	sort "github.com/ccvmin/ccvmin/plugins/lap-sort"
)

// Plugin is lap-auto.
var Plugin = framework.Plugin{
	Name: "auto",
	Doc:  "lap-sort for one response, and lap-jv for several",
	New: framework.NewAssigner(func(s *framework.Setup) (_ framework.Assigner, err error) {
		chosen, setup := sort.Plugin, *s
		if s.Instance.Responses > 1 {
			chosen = jv.Plugin
		}
		if setup.Options, err = chosen.Resolve(nil); err != nil {
			return nil, err
		}
		return chosen.New.(framework.NewAssigner)(&setup)
	}),
}
