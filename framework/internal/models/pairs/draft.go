package pairs

import (
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
)

// A draft is a pairing in the making. Each row that joins it gets the next response of its block.
type draft struct {
	instance *contract.Instance
	pairing  []int32
	made     []int // the pairs so far, by block
}

func (d *draft) blockOf(row int) int {
	after, _ := slices.BinarySearch(d.instance.BlockStart, row+1)
	return after - 1
}

// add pairs a row, unless it has a partner or its block has no response left.
func (d *draft) add(row int) bool {
	block := d.blockOf(row)
	response := d.instance.ResponseStart[block] + d.made[block]
	if d.pairing[row] != contract.Unpaired || response == d.instance.ResponseStart[block+1] {
		return false
	}
	d.pairing[row] = int32(response)
	d.made[block]++
	return true
}

// addOneOfEach pairs a row of each group, and reports whether the blocks allow that.
func (d *draft) addOneOfEach(groups [][]int32) bool {
	if len(groups) == 0 {
		return true
	}
	for _, row := range groups[0] {
		if !d.add(int(row)) {
			continue
		}
		if d.addOneOfEach(groups[1:]) {
			return true
		}
		d.pairing[row] = contract.Unpaired
		d.made[d.blockOf(int(row))]--
	}
	return false
}
