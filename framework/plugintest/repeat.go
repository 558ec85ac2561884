package plugintest

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/ccvmin/ccvmin/framework"
)

// A transcript is all the numbers that a plugin has given in one task.
type transcript []float64

func (t *transcript) add(values ...float64) { *t = append(*t, values...) }

func (t *transcript) addInts(values []int32) {
	for _, value := range values {
		t.add(float64(value))
	}
}

func (t *transcript) addBoxes(boxes *framework.Boxes) {
	t.add(boxes.Ends...)
	for _, info := range boxes.Info {
		t.add(info.Lower, info.Guess, float64(info.Edge))
	}
}

// A thread is a plugin's object with its setup.
type thread[P comparable] struct {
	object P
	setup  *framework.Setup
}

// task has a thread do what a check asks of it, which depends only on the seed. It returns the lesson.
func (t thread[P]) task(c *testCase, seed uint64, check func(P) error) (lesson []float64, err error) {
	c.setup, c.rng, c.lastID, c.transcript = t.setup, rand.New(rand.NewPCG(c.seed, seed)), 0, nil
	c.setup.View.Nodes = 0
	c.show(c.pairings[0], c.pairings[0].Residual)
	for _, count := range t.setup.Counts {
		*count = 0
	}
	reset(t.object)
	if err := check(t.object); err != nil {
		return nil, err
	}
	if learner, learns := any(t.object).(framework.Learner); learns {
		lesson, err = learner.Lesson(c.ctx)
	}
	c.transcript.add(lesson...)
	for _, name := range slices.Sorted(maps.Keys(t.setup.Counts)) {
		c.transcript.add(float64(*t.setup.Counts[name]))
	}
	return slices.Clone(lesson), err
}

// checkRepeatable gives one task to a thread that has done another before, and to
// a new one. In a search either may get it, so they must answer alike.
func checkRepeatable[P comparable](c *testCase, used, fresh thread[P], lesson []float64, check func(P) error) error {
	var transcripts []transcript
	for _, t := range []thread[P]{used, fresh} {
		if len(lesson) > 0 {
			if err := any(t.object).(framework.Learner).Learn(c.ctx, slices.Clone(lesson)); err != nil {
				return err
			}
		}
		if _, err := t.task(c, 1, check); err != nil {
			return err
		}
		transcripts = append(transcripts, c.transcript)
	}
	if err := compare(transcripts[0], transcripts[1]); err != nil {
		return fmt.Errorf("it is not repeatable, so a run would depend on its threads: %w. "+
			"Reset must clear all that earlier calls have left, but for what Learn was given, "+
			"and random numbers must come from the seeds", err)
	}
	return nil
}

func compare(used, fresh transcript) error {
	for i := range min(len(used), len(fresh)) {
		if used[i] != fresh[i] && !(math.IsNaN(used[i]) && math.IsNaN(fresh[i])) {
			return fmt.Errorf("in one task it gave %v after an earlier task, and %v when it was new", used[i], fresh[i])
		}
	}
	if len(used) != len(fresh) {
		return errors.New("in one task it gave more numbers, or fewer, after an earlier task than when it was new")
	}
	return nil
}
