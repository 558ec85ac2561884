package framework

import (
	"io"

	"github.com/ccvmin/ccvmin/framework/internal/checkpoint"
	"github.com/ccvmin/ccvmin/framework/internal/presolve"
)

// A Checkpoint is a search at one moment, or a part of one, with its problem
// and configuration. It never changes. Settings.Save receives them, Resume goes
// on from one, Split divides one and a Merger puts the parts together.
type Checkpoint struct {
	stored *checkpoint.Cases // a pointer, so that programs can compare checkpoints with ==
}

// first returns the first case, which has all that the cases share.
func (c *Checkpoint) first() *checkpoint.Checkpoint { return (*c.stored)[0] }

// ReadCheckpoint reads what Checkpoint.Write wrote. Anything else, or a damaged
// file, gives an *InputError.
func ReadCheckpoint(r io.Reader) (*Checkpoint, error) { return wrapCheckpoint(checkpoint.Read(r)) }

func wrapCheckpoint(stored checkpoint.Cases, err error) (*Checkpoint, error) {
	if err != nil {
		return nil, err
	}
	return &Checkpoint{&stored}, nil
}

// Write writes the checkpoint in a form that ReadCheckpoint reads, on any
// machine and in any later release.
func (c *Checkpoint) Write(w io.Writer) error { return c.stored.Write(w) }

// Problem returns the problem. The caller must not change its values.
func (c *Checkpoint) Problem() Problem { return *c.first().Problem.Reduction.Problem }

// Models lists the ways in which the problem goes beyond the full shuffle.
func (c *Checkpoint) Models() []Model { return presolve.ModelsOf(c.stored.Reductions()) }

// Fingerprint is equal for the checkpoints of one search and of its parts, and
// differs for other data.
func (c *Checkpoint) Fingerprint() string { return c.stored.Digest() }

// Config returns the configuration, without its time and node limits. Its
// Commands are programs that whoever wrote the checkpoint chose.
func (c *Checkpoint) Config() Config { return c.first().Config() }

// Part says which part this is, as in "part 2 of 8", or is "" for a whole search.
func (c *Checkpoint) Part() string { return c.first().State.Lineage.String() }

// Finished reports whether no box is left to search. A void search never is.
func (c *Checkpoint) Finished() bool { return c.stored.Finished() }

// Result returns what is found and proven so far. It runs no plugin.
func (c *Checkpoint) Result() *Result { return c.stored.Result() }
