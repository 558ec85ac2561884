package roster

import (
	"context"
	"slices"
)

// A Lesson is what one plugin has learnt in one task. Lessons form a list in the
// order in which their tasks were merged. A task is made with the list's end, and
// its worker reads up to there, so every worker would know the same.
type Lesson struct {
	slot   int
	values []float64
	next   *Lesson
}

// A LessonLog is that list. It starts with an empty lesson, and holds on to its
// start only until every worker is built. Those that all have read are then garbage.
type LessonLog struct {
	First, Last *Lesson
	unbuilt     int // workers
}

func NewLessonLog(workers int) LessonLog {
	start := new(Lesson)
	return LessonLog{First: start, Last: start, unbuilt: workers}
}

func (l *LessonLog) Add(lessons []*Lesson) {
	for _, next := range lessons {
		l.Last.next = next
		l.Last = next
	}
}

// Built says that so many more workers have their own place in the list, or will never need one.
func (l *LessonLog) Built(workers int) {
	l.unbuilt -= workers
	if l.unbuilt == 0 {
		l.First = nil
	}
}

// Learn teaches the plugins the lessons that they lack, up to last.
func (c *Caller) Learn(ctx context.Context, last *Lesson) error {
	for c.learnt != last {
		next := c.learnt.next
		c.learnt = next
		if learner := c.learners[next.slot]; learner != nil {
			if err := c.Time(next.slot, func() error { return learner.Learn(ctx, next.values) }); err != nil {
				return err
			}
		}
	}
	return nil
}

// Lessons returns what the plugins have learnt in a task.
func (c *Caller) Lessons(ctx context.Context) (list []*Lesson, err error) {
	for slot, learner := range c.learners {
		if learner == nil {
			continue
		}
		var values []float64
		err := c.Time(slot, func() (err error) {
			values, err = learner.Lesson(ctx)
			return err
		})
		if err != nil {
			return nil, err
		}
		if len(values) > 0 {
			list = append(list, &Lesson{slot: slot, values: slices.Clone(values)})
		}
	}
	return list, nil
}
