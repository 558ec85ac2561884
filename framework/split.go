package framework

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"math"
	"slices"
)

const (
	maxParts = 10_000
	// A part gets at least about this many pieces, so that the errors in their
	// estimated sizes average out.
	piecesPerPart = 32
	// leastPiece is the size, in nodes, below which a box is not worth dividing.
	leastPiece = 16
	// chunk is the number of boxes in a task that weighs or divides them.
	chunk = 32
	// seekingEffort caps the heuristics' work in a split at some seconds.
	seekingEffort = 5e9
)

// Split divides what is left of a search, or of a part, into parts of about
// equal estimated work. Each can be resumed on its own.
//
// It first gives the heuristics their share of the whole, up to some seconds,
// since every part would otherwise have to find the best fit for itself. The
// same checkpoint and settings give the same parts again, so a lost part can be
// replaced. Of the settings it uses Config, as Resume does, Registry and Verify.
func Split(ctx context.Context, whole *Checkpoint, parts int, settings Settings) ([]*Checkpoint, error) {
	if parts < 1 || parts > maxParts {
		return nil, &InputError{fmt.Errorf("the number of parts must be from 1 to %d, not %d", maxParts, parts)}
	}
	if len(whole.state.Config.Bounds) == 0 {
		return nil, &InputError{errors.New("no bound is configured, so there is no tree to split")}
	}
	r, err := whole.newRun(ctx, settings)
	if err != nil {
		return nil, err
	}
	r.observer, r.schedule.paused = nil, true
	pieces := &sample{Boxes: Boxes{Dim: r.Dim()}}
	if !whole.Finished() {
		if err = r.construct(ctx); err == nil {
			s := splitter{r, min(piecesPerPart*parts, 1<<17)}
			pieces = s.refine(ctx, s.seekIncumbent(ctx, &whole.open))
		}
	}
	if err := errors.Join(err, r.err, r.close(), ctx.Err()); err != nil {
		return nil, err
	}
	return r.deal(pieces, parts), nil
}

// A splitter cuts boxes into pieces: boxes whose weights are their estimated nodes.
type splitter struct {
	*run
	pieces int // wanted
}

func (s splitter) going(ctx context.Context) bool { return s.err == nil && ctx.Err() == nil }

// seekIncumbent runs rounds of the heuristics until they have had their share
// of the tree below the boxes, and returns those weighed.
func (s splitter) seekIncumbent(ctx context.Context, open *Boxes) *sample {
	weighed, assumed := s.weigh(ctx, open), s.best.residual
	for s.going(ctx) && s.cutoff(s.best) > 0 {
		if s.best.residual < staleResidual*assumed {
			weighed, assumed = s.weigh(ctx, open), s.best.residual
		}
		for h, account := range s.schedule.rounds {
			due := min(s.schedules[h].Share*nodeWork*(float64(s.nodes)+sumAbs(weighed.weights)), seekingEffort/float64(s.effort()))
			if account.exhausted || account.made >= s.schedules[h].Rounds && float64(account.work) >= due {
				continue
			}
			for range min(1+account.made/4, 16) {
				s.makeRound(h)
			}
		}
		if len(s.window) == 0 {
			break
		}
		s.work(ctx)
	}
	return weighed
}

// refine divides the heavy pieces. Their estimates were rough, so it weighs
// what comes out and looks again.
func (s splitter) refine(ctx context.Context, pieces *sample) *sample {
	for pass := 0; pass < 8 && s.going(ctx); pass++ {
		limit := max(sumAbs(pieces.weights)/float64(s.pieces), leastPiece)
		light, heavy := &sample{Boxes: Boxes{Dim: s.Dim()}}, &sample{Boxes: Boxes{Dim: s.Dim()}}
		for i, size := range pieces.weights {
			if size > 2*limit {
				heavy.add(&pieces.Boxes, i, size/limit)
			} else {
				light.add(&pieces.Boxes, i, size)
			}
		}
		if heavy.Len() == 0 {
			break
		}
		divided := Boxes{Dim: s.Dim()}
		for _, t := range s.spread(ctx, divideTask, heavy) {
			divided.appendAll(&t.left)
		}
		weighed := s.weigh(ctx, &divided)
		light.appendAll(&weighed.Boxes)
		pieces, light.weights = light, append(light.weights, weighed.weights...)
	}
	return pieces
}

// weigh estimates the nodes below each box. Among very many boxes most are not
// sampled, and weigh nothing; the others make up for them.
func (s splitter) weigh(ctx context.Context, boxes *Boxes) *sample {
	weighed := &sample{Boxes: Boxes{Dim: s.Dim()}}
	for _, t := range s.spread(ctx, estimateTask, &sample{Boxes: *boxes, weights: slices.Repeat([]float64{1}, boxes.Len())}) {
		weighed.appendAll(&t.boxes)
		weighed.weights = append(weighed.weights, t.sizes...)
	}
	return weighed
}

// spread shares boxes out among tasks, in order of depth, and runs those. The
// tasks are valid until the next ones are made.
func (s splitter) spread(ctx context.Context, kind taskKind, boxes *sample) []*task {
	order := identity(boxes.Len())
	slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(boxes.Info[a].Depth, boxes.Info[b].Depth) })
	tasks := make([]*task, min((boxes.Len()+chunk-1)/chunk, max(1, 2*s.pieces/chunk)))
	for k := range tasks {
		t := s.newTask(kind)
		t.budget, tasks[k] = 2*chunk, t
		for at := k; at < len(order); at += len(tasks) {
			t.boxes.appendFrom(&boxes.Boxes, int(order[at]))
			t.weights = append(t.weights, boxes.weights[order[at]])
		}
	}
	s.work(ctx)
	return tasks
}

// divide splits each of a task's boxes into about as many as its weight.
func (w *worker) divide(ctx context.Context, t *task) error {
	heavy := &sample{Boxes: Boxes{Dim: w.Dim()}, weights: slices.Clone(t.weights)}
	heavy.appendAll(&t.boxes)
	for heavy.Len() > 0 && ctx.Err() == nil {
		first := max(0, heavy.Len()-w.batch)
		weights := slices.Clone(heavy.weights[first:])
		w.parents.Truncate(0)
		w.parents.appendAll(heavy.slice(first, heavy.Len()))
		heavy.truncate(first)
		if err := w.expand(ctx, t, math.MaxInt64); err != nil {
			return err
		}
		heirs := make([]float64, len(weights))
		for _, parent := range w.children.Parent {
			heirs[parent]++
		}
		for i, parent := range w.children.Parent {
			// An only child is somewhat smaller too, or a chain of them would be followed to its end.
			if weight := weights[parent] / max(heirs[parent], 1.1); weight > 1 {
				heavy.add(&w.children.Boxes, i, weight)
			} else {
				t.left.appendFrom(&w.children.Boxes, i)
			}
		}
	}
	return nil
}

// deal hands the pieces out to and fro, the largest first. Every part so gets
// an equal number of each size, which holds up better under noisy estimates
// than evening out their sums would.
func (r *run) deal(pieces *sample, count int) []*Checkpoint {
	cutoff, whole := r.cutoff(r.best), r.remember()
	order := slices.DeleteFunc(identity(pieces.Len()), func(i int32) bool { return max(pieces.Info[i].Lower, 0) >= cutoff })
	slices.SortStableFunc(order, func(a, b int32) int {
		return cmp.Or(cmp.Compare(pieces.weights[b], pieces.weights[a]), cmp.Compare(pieces.Info[a].Depth, pieces.Info[b].Depth))
	})
	parts := make([]*Checkpoint, count)
	for k := range parts {
		parts[k] = &Checkpoint{data: r.frozen, state: whole.offshoot(k), open: Boxes{Dim: r.Dim()}}
	}
	for turn, i := range order {
		k := turn % (2 * count)
		part := parts[min(k, 2*count-1-k)]
		part.open.appendFrom(&pieces.Boxes, int(i))
		part.state.Pace.NodesLeft = bounded(part.state.Pace.NodesLeft + pieces.weights[i])
	}
	hash := sha256.New() // writing to it cannot fail
	_, _ = fmt.Fprintln(hash, r.frozen.digest, r.search.Gap, r.best.residual, r.nodes)
	for _, part := range parts {
		_, _ = fmt.Fprintln(hash, part.open.Len())
		_ = part.open.write(hash)
	}
	step := descent{Split: hex.EncodeToString(hash.Sum(nil)[:16]), Parts: count, Floor: bounded(pieces.lowest()), Before: whole.History}
	for k, part := range parts {
		step.Part = k + 1
		part.state.Lineage = append(slices.Clone(whole.Lineage), step)
	}
	return parts
}

// offshoot returns the state with which part k starts: the same findings, no
// work of its own, and seeds that no other part has.
func (s state) offshoot(k int) state {
	rss := s.History.Trace[len(s.History.Trace)-1].RSS
	s.History = history{Trace: []Improvement{{RSS: rss, Source: s.Best.source}}, DependsOn: s.History.DependsOn}
	s.Pace = pace{Made: mix(s.Pace.Made + uint64(k)), Rounds: s.Pace.Rounds}
	for _, played := range s.Pace.Rounds { // that work earns the part no estimates
		s.Pace.Sampled += int64(estimateShare * float64(played.Work/nodeWork))
	}
	return s
}
