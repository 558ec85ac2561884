package treefile

import (
	"math"
	"strings"
	"testing"

	"github.com/ccvmin/ccvmin/framework"
)

// This is the sample of version 1. Later ones may only add fields.
const sample = `{"id":1,"parent":null,"depth":0,"lower":0,"outcome":"split","edge":1,"at":0.25,"bound":null,"guess":null,"lo":[-1,-0.5],"hi":[1,1],"version":1}
{"id":3,"parent":1,"depth":1,"lower":2.5,"outcome":"bound","by":"bound-envelope","bound":1e-07,"guess":0.5,"lo":[-1,0.25],"hi":[1,1]}
`

func TestTheFormatStays(t *testing.T) {
	var out strings.Builder
	w := Writer{Out: &out}
	w.Write(&framework.TreeBox{
		ID: 1, Fate: framework.FateSplit, Edge: 1, At: 0.25, Lo: []float64{-1, -0.5}, Hi: []float64{1, 1},
		Info: framework.Info{Lower: math.Inf(-1), Guess: math.Inf(1)},
	})
	w.Write(&framework.TreeBox{
		ID: 3, Parent: 1, Fate: framework.FateBound, By: "bound-envelope", Lower: 2.5, Edge: -1, Lo: []float64{-1, 0.25}, Hi: []float64{1, 1},
		Info: framework.Info{Lower: 1e-7, Guess: 0.5, Depth: 1},
	})
	if out.String() != sample || w.Err != nil {
		t.Errorf("got %v and\n%s", w.Err, &out)
	}
}
