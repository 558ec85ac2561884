package roster

import (
	"time"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/model"
)

// A Tally is the work of one slot or piece, as in model.PluginStats.
type Tally struct {
	calls, Items, Successes, Probes int64
	time                            time.Duration
}

func (t *Tally) add(other Tally) {
	t.calls += other.calls
	t.Items += other.Items
	t.Successes += other.Successes
	t.Probes += other.Probes
	t.time += other.time
}

// A Piece is a kind of work that the core does itself.
type Piece int

// The pieces, in the order in which results list them.
const (
	Root     Piece = iota // finding the root box
	Descent               // descending from a start
	Tree                  // keeping the boxes of the tree
	Tighten               // shrinking them to where the models allow a point
	Pairing               // pairing and fitting the rows for a point
	Forecast              // sampling the tree
	Rivals                // looking for other good fits
)

var pieceNames = [...]string{"root", "descent", "tree", "tighten", "pairing", "forecast", "rivals"}

// Work is the account of a thread, of a task or of a run.
type Work struct {
	Plugins []Tally // by slot
	Counts  []int64 // the counters of each slot in turn
	Core    [len(pieceNames)]Tally
}

// Clear starts the account afresh.
func (w *Work) Clear() {
	clear(w.Plugins)
	clear(w.Counts)
	clear(w.Core[:])
}

// CopyTo overwrites another account, and keeps its buffers.
func (w *Work) CopyTo(to *Work) {
	*to = Work{append(to.Plugins[:0], w.Plugins...), append(to.Counts[:0], w.Counts...), w.Core}
}

// Add takes in the work of a task.
func (w *Work) Add(task *Work) {
	for slot, work := range task.Plugins {
		w.Plugins[slot].add(work)
	}
	for k, count := range task.Counts {
		w.Counts[k] += count
	}
	for piece, work := range task.Core {
		w.Core[piece].add(work)
	}
}

// Stages returns the core's work.
func (w *Work) Stages() (list []model.Stage) {
	for piece, t := range w.Core {
		if t.calls > 0 {
			list = append(list, model.Stage{
				Name: pieceNames[piece], Calls: t.calls, Items: t.Items, Successes: t.Successes,
				Seconds: t.time.Seconds(),
			})
		}
	}
	return list
}

func countersIn(slots []model.Slot) (count int) {
	for _, slot := range slots {
		count += len(slot.Plugin.Counters)
	}
	return count
}

// countsOf returns the Setup.Counts of a slot.
func (c *Caller) countsOf(slot int) map[string]*int64 {
	own := c.Counts[countersIn(c.slots[:slot]):]
	counts := map[string]*int64{}
	for k, counter := range c.slots[slot].Plugin.Counters {
		counts[counter.Name] = &own[k]
	}
	return counts
}

// Counters returns the plugins' counts, and those of their probes.
func (c *Caller) Counters() (list []model.Count) {
	counts := c.Counts
	for i, slot := range c.slots {
		name := slot.Plugin.FullName()
		if probes := c.Plugins[i].Probes; probes > 0 {
			list = append(list, model.Count{Plugin: name, Name: contract.ProbesCounter, Value: probes})
		}
		for _, counter := range slot.Plugin.Counters {
			list = append(list, model.Count{Plugin: name, Name: counter.Name, Value: counts[0]})
			counts = counts[1:]
		}
	}
	return list
}

// Stats returns the tallies. Those of external plugins are complete once their processes have ended.
func (c *Caller) Stats(ended bool) []model.PluginStats {
	list := make([]model.PluginStats, len(c.slots))
	for i, slot := range c.slots {
		work := c.Plugins[i]
		list[i] = model.PluginStats{
			Kind:      slot.Plugin.Kind(),
			Name:      slot.Plugin.Name,
			Calls:     work.calls,
			Items:     work.Items,
			Seconds:   work.time.Seconds(),
			Successes: work.Successes,
		}
		if slot.External != nil && ended {
			list[i].CPUSeconds = slot.External.CPUTime().Seconds()
		}
	}
	return list
}
