package search

import (
	"context"
	"slices"
)

// A lesson is what one plugin has learnt in one task. Lessons form a list in the
// order in which their tasks were merged. A task is made with the list's end, and
// its worker reads up to there, so every worker would know the same.
type lesson struct {
	slot   int
	values []float64
	next   *lesson
}

// A lessonLog is that list. It starts with an empty lesson, and holds on to its
// start only until every worker is built. Those that all have read are then garbage.
type lessonLog struct {
	first, last *lesson
	unbuilt     int // workers
}

func newLessonLog(workers int) lessonLog {
	start := new(lesson)
	return lessonLog{first: start, last: start, unbuilt: workers}
}

func (l *lessonLog) add(lessons []*lesson) {
	for _, next := range lessons {
		l.last.next = next
		l.last = next
	}
}

// workerBuilt says that one more worker has its own place in the list.
func (l *lessonLog) workerBuilt() {
	l.unbuilt--
	if l.unbuilt == 0 {
		l.first = nil
	}
}

// learn teaches the plugins the lessons that they lack, up to last.
func (c *pluginCaller) learn(ctx context.Context, last *lesson) error {
	for c.learnt != last {
		next := c.learnt.next
		c.learnt = next
		if learner := c.learners[next.slot]; learner != nil {
			if err := c.time(next.slot, func() error { return learner.Learn(ctx, next.values) }); err != nil {
				return err
			}
		}
	}
	return nil
}

// lessons returns what the plugins have learnt in a task.
func (c *pluginCaller) lessons(ctx context.Context) (list []*lesson, err error) {
	for slot, learner := range c.learners {
		if learner == nil {
			continue
		}
		var values []float64
		err := c.time(slot, func() (err error) {
			values, err = learner.Lesson(ctx)
			return err
		})
		if err != nil {
			return nil, err
		}
		if len(values) > 0 {
			list = append(list, &lesson{slot: slot, values: slices.Clone(values)})
		}
	}
	return list, nil
}
