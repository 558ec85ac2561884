package pairs

import (
	"context"
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// Show spares older plugins the rows without a partner.
//
// A branching rule or selector serves every model, since nothing that it does can
// make a proof false. But unless it declares ModelPairs it may rely on a response
// for each row, so it is shown a full shuffle with the same design.
func (*facet) Show(plugin contract.Plugin, setup *contract.Setup) {
	if setup.Instance.Pairs == 0 || slices.Contains(plugin.Models, contract.ModelPairs) {
		return
	}
	in := *setup.Instance
	in.Y = make([]float64, in.Rows*in.Responses)
	for at := 0; at < len(in.Y); at += len(setup.Instance.Y) {
		copy(in.Y[at:], setup.Instance.Y)
	}
	if norm := numeric.Norm(in.Y); norm > 0 {
		for i := range in.Y {
			in.Y[i] /= norm
		}
	}
	in.BlockStart = []int{0, in.Rows}
	in.Pairs, in.ResponseStart, in.Limits = 0, nil, nil
	setup.Instance = &in
	if setup.Assigner != nil {
		setup.Assigner = completingAssigner{setup.Assigner, in.Rows}
	}
}

// A completingAssigner fills its pairings up to permutations.
type completingAssigner struct {
	inner contract.Assigner
	rows  int
}

func (a completingAssigner) Assign(ctx context.Context, batch *contract.Assignments) error {
	if err := a.inner.Assign(ctx, batch); err != nil {
		return err
	}
	fits := func(j int32) bool { return j != contract.Unpaired && int(j) < a.rows }
	for pairing := range slices.Chunk(batch.Pairings, a.rows) {
		taken := make([]bool, a.rows)
		for _, j := range pairing {
			if fits(j) {
				taken[j] = true
			}
		}
		free := 0
		for i, j := range pairing {
			if !fits(j) {
				free += slices.Index(taken[free:], false)
				pairing[i], taken[free] = int32(free), true
			}
		}
	}
	return nil
}
