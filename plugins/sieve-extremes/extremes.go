// Package extremes is a sieve that pairs the extreme responses first. Only a few rows can have
// the largest response, since each pair is a linear equation on a point of bounded norm. Given
// that row, only a few can have the smallest, and so on. docs/method/sieve.md derives it.
package extremes

import (
	"errors"

	"github.com/ccvmin/ccvmin/framework/contract"
)

// Plugin is sieve-extremes.
var Plugin = contract.Plugin{
	Name: "extremes",
	Doc:  "pairs the largest and smallest responses first, and prunes by ellipsoids",
	Options: []contract.Option{
		{Name: "steps", Default: contract.Int(3), Max: 16,
			Doc: "most rows that are held within the remaining responses, for each list"},
		{Name: "merge", Default: contract.Float(0.05), Max: 1,
			Doc: "responses this close, in standard deviations, are paired in no order; 0 merges only equal ones"},
		{Name: "depth", Default: contract.Int(16), Max: 32,
			Doc: "most picks beyond the number of columns, before a list is left to the boxes"},
		{Name: "fine", Default: contract.Bool(true),
			Doc: "prune long lists by a second ellipsoid, which follows the residuals closely"},
	},
	Idle: func(in *contract.Instance, _ contract.Options) map[string]string {
		if err := serves(in); err != nil {
			return map[string]string{contract.EveryKey: err.Error()}
		}
		return nil
	},
	New: contract.NewSieve(contract.BuiltIn(func(s *contract.Setup) (contract.Sieve, error) {
		if err := serves(s.Instance); err != nil {
			return nil, err
		}
		if assembly := routinesFor[s.Kernel]; assembly != nil {
			return newSieve(s, assembly), nil
		}
		return newSieve(s, plain), nil
	})),
}

func serves(in *contract.Instance) error {
	// The margins need short lists, and the kernels put a row's number into the 23 bits of a fraction.
	const mostColumns, mostRows = 64, 1 << 20
	switch {
	case in.Responses > 1:
		return errors.New("it serves only one response")
	case in.Rank > mostColumns || in.Rows > mostRows:
		return errors.New("it serves at most 64 columns and about a million rows")
	}
	return nil
}
