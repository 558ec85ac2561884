package layers

import (
	"maps"
	"slices"

	"github.com/ccvmin/ccvmin/framework"
)

// arrange puts each entry that asks for it before another, and leaves out those that are removed.
func arrange(list []*node, removed []bool, table string) ([]*node, error) {
	const unmoved = -1
	ahead := map[int][]int{} // the entries that go before each
	for at, entry := range list {
		target := unmoved
		if before := entry.Table[beforeKey]; before != nil {
			name := before.Value.Text()
			if before.Value.Type() != framework.TextType {
				name = before.String()
			}
			found := findEntries(list, name)
			if found == nil {
				return nil, before.Errorf("%s: %w", beforeKey, noEntry(list, table, name))
			}
			if found[0] != at {
				target = found[0]
			}
		}
		ahead[target] = append(ahead[target], at)
	}
	arranged := []*node{}
	placed := make([]bool, len(list))
	var place func(entries []int)
	place = func(entries []int) {
		for _, at := range entries {
			place(ahead[at])
			placed[at] = true
			if !removed[at] {
				entry := &node{Place: list[at].Place, Table: maps.Clone(list[at].Table)}
				delete(entry.Table, beforeKey)
				arranged = append(arranged, entry)
			}
		}
	}
	place(ahead[unmoved])
	if at := slices.Index(placed, false); at >= 0 {
		return nil, list[at].Table[beforeKey].Errorf("%s goes round in a circle", beforeKey)
	}
	return arranged, nil
}
