package contract

import "testing"

func TestAnInstanceHasOnlyWhatAllItsModelsGrant(t *testing.T) {
	const all = Complete | Sortable | ScaleFree | Projected | OnSphere
	limits, penalty := []Slab{{}}, []float64{1}
	for want, in := range map[Property]Instance{
		all:                             {},
		Sortable:                        {Pairs: 1, Limits: limits},
		Complete | Sortable | ScaleFree: {Limits: limits},
		Complete | Projected:            {MovePenalty: penalty},
		Complete:                        {Limits: limits, MovePenalty: penalty},
	} {
		for property := Complete; property <= OnSphere; property <<= 1 {
			if in.Has(property) != (want&property != 0) || !in.Has(want) {
				t.Errorf("%v: Has(%b) is %v", in.Models(), property, in.Has(property))
			}
		}
	}
	if granted := Model("of a later release").Grants(); granted != 0 {
		t.Errorf("an unknown model grants %b", granted)
	}
}
