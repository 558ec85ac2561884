package search

import (
	"time"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/model"
)

// A tally is the work of one slot, as in model.PluginStats.
type tally struct {
	calls, items, successes, probes int64
	time                            time.Duration
}

func (t *tally) add(other tally) {
	t.calls += other.calls
	t.items += other.items
	t.successes += other.successes
	t.probes += other.probes
	t.time += other.time
}

func countersIn(slots []model.Slot) (count int) {
	for _, slot := range slots {
		count += len(slot.Plugin.Counters)
	}
	return count
}

// countsOf returns the Setup.Counts of a slot.
func (c *pluginCaller) countsOf(slot int) map[string]*int64 {
	own := c.counts[countersIn(c.slots[:slot]):]
	counts := map[string]*int64{}
	for k, counter := range c.slots[slot].Plugin.Counters {
		counts[counter.Name] = &own[k]
	}
	return counts
}

// add takes in the work of a task.
func (c *pluginCaller) add(tallies []tally, counts []int64) {
	for slot, work := range tallies {
		c.tallies[slot].add(work)
	}
	for k, count := range counts {
		c.counts[k] += count
	}
}

// counters returns the plugins' counts, and those of their probes.
func (c *pluginCaller) counters() (list []model.Count) {
	counts := c.counts
	for i, slot := range c.slots {
		name := slot.Plugin.FullName()
		if probes := c.tallies[i].probes; probes > 0 {
			list = append(list, model.Count{Plugin: name, Name: contract.ProbesCounter, Value: probes})
		}
		for _, counter := range slot.Plugin.Counters {
			list = append(list, model.Count{Plugin: name, Name: counter.Name, Value: counts[0]})
			counts = counts[1:]
		}
	}
	return list
}

// stats returns the tallies. Those of external plugins are complete once their processes have ended.
func (c *pluginCaller) stats(ended bool) []model.PluginStats {
	list := make([]model.PluginStats, len(c.slots))
	for i, slot := range c.slots {
		work := c.tallies[i]
		list[i] = model.PluginStats{
			Kind:      slot.Plugin.Kind(),
			Name:      slot.Plugin.Name,
			Calls:     work.calls,
			Items:     work.items,
			Seconds:   work.time.Seconds(),
			Successes: work.successes,
		}
		if slot.External != nil && ended {
			list[i].CPUSeconds = slot.External.CPUTime().Seconds()
		}
	}
	return list
}
