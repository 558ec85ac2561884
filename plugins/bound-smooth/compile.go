package smooth

import (
	"math"

	"github.com/ccvmin/ccvmin/framework/kernel"
)

func (s *step) operands(visit func(v *value)) {
	visit(&s.a)
	visit(&s.b)
	for i := range s.terms {
		visit(&s.terms[i].x)
		visit(&s.terms[i].y)
	}
}

// allocate gives each value a slot, using slots again as soon as it can so
// that they stay in the cache. It returns the number of slots.
func (p *program) allocate() int {
	const freed = -1
	lastUse := make([]int, p.next)
	for i := range p.steps {
		p.steps[i].operands(func(v *value) { lastUse[*v] = i })
	}
	slotOf := make([]value, p.next)
	used := p.fixed
	var free []value
	for i := range p.steps {
		s := &p.steps[i]
		s.operands(func(v *value) {
			name := *v
			if name < p.fixed {
				return
			}
			*v = slotOf[name]
			if lastUse[name] == i {
				free = append(free, *v)
				lastUse[name] = freed // a step may use a value twice
			}
		})
		if s.result < p.fixed {
			continue
		}
		if len(free) == 0 {
			free = append(free, used)
			used++
		}
		slotOf[s.result] = free[len(free)-1]
		free = free[:len(free)-1]
		s.result = slotOf[s.result]
	}
	return int(used)
}

// encode lays steps out for the interpreter in assembly.
func encode(steps []step) []int32 {
	const slotBytes = 4 * kernel.Lanes
	offset := func(slot value) int32 { return int32(slot) * slotBytes }
	words := 0
	for _, s := range steps {
		words += 5 + 2*len(s.terms)
	}
	code := make([]int32, 0, words)
	for _, s := range steps {
		code = append(code, int32(s.operation), offset(s.result), offset(s.a), offset(s.b), int32(len(s.terms)))
		for _, t := range s.terms {
			second := offset(t.y)
			if s.operation == addScaled {
				second = int32(math.Float32bits(float32(t.constant)))
			}
			code = append(code, offset(t.x), second)
		}
	}
	return code
}
