package presolve

import (
	"fmt"

	"github.com/ccvmin/ccvmin/framework/internal/pairing"
)

// groupRows orders the design rows and the response rows so that each block is
// one run of rows, the same run in both. Within a block, rows keep their order.
func (r *Reduction) groupRows() error {
	p := r.Problem
	if p.DesignBlocks == nil && p.ResponseBlocks == nil {
		r.designRows = pairing.Identity(r.Rows)
		r.responseRows = pairing.Identity(r.Rows)
		r.BlockStart = []int{0, r.Rows}
		return nil
	}
	if len(p.DesignBlocks) != r.Rows || len(p.ResponseBlocks) != r.Rows {
		return fmt.Errorf("%d rows have %d design block labels and %d response block labels",
			r.Rows, len(p.DesignBlocks), len(p.ResponseBlocks))
	}
	// Both sides have as many rows, so a label that only the responses have leaves another one short.
	labels, design := rowsByLabel(p.DesignBlocks)
	_, response := rowsByLabel(p.ResponseBlocks)
	r.BlockStart = []int{0}
	for _, label := range labels {
		if len(design[label]) != len(response[label]) {
			return fmt.Errorf("block %q has %d design rows but %d response rows",
				label, len(design[label]), len(response[label]))
		}
		r.designRows = append(r.designRows, design[label]...)
		r.responseRows = append(r.responseRows, response[label]...)
		r.BlockStart = append(r.BlockStart, len(r.designRows))
	}
	return nil
}

// rowsByLabel returns the labels in order of appearance, and the rows of each.
func rowsByLabel(column []string) (labels []string, rows map[string][]int32) {
	rows = map[string][]int32{}
	for i, label := range column {
		if rows[label] == nil {
			labels = append(labels, label)
		}
		rows[label] = append(rows[label], int32(i))
	}
	return labels, rows
}
