package framework

import "github.com/ccvmin/ccvmin/framework/internal/checkpoint"

// A Merger puts the parts of a search together. Parts of a part may stand in
// for it, to any depth. It runs no plugin. The zero value is ready for use.
type Merger struct{ parts checkpoint.Merger }

// Add adds a part, under a name for messages. It refuses, with an *InputError,
// a part of another search or split.
func (m *Merger) Add(name string, part *Checkpoint) error { return m.parts.Add(name, *part.stored) }

// Problem returns the problem of the parts, once one was added.
func (m *Merger) Problem() Problem {
	if problem := m.parts.Problem(); problem != nil {
		return *problem
	}
	return Problem{}
}

// Result returns what the parts find and prove together, or nil if there are
// none. It is certified only if finished parts cover the whole search. Its
// warnings name the parts that are missing, unfinished or superfluous, and its
// nodes and seconds are sums over the parts and the runs before the split.
func (m *Merger) Result() *Result { return m.parts.Result() }

// Checkpoint returns the parts as one, to resume or to split again. The parts
// of a part give that part. If any is missing, it returns an *InputError.
func (m *Merger) Checkpoint() (*Checkpoint, error) { return wrapCheckpoint(m.parts.Checkpoint()) }
