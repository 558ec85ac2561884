package main

// Here the lanes are rows of the design. plugins/sieve-extremes/plain.go says what each kernel computes.
var sieveKernels = []kernel{
	{"pair", sweepParameters + ", variance []float32, newVariance []float32", pair},
	{"hold", sweepParameters, hold},
	{"reach", "notTop []uint64, notBottom []uint64, mean []float32, variance []float32, ends *[3]float32", reach},
}

const sweepParameters = "move *move32, factor []float32, covariance []float32, " +
	"mean []float32, newMean []float32, weight []float32, limits []float32, tags []int32"

// The fields of a move.
const (
	moveRow = iota
	moveDepth
	moveKeep
	moveWorst
	moveScale
	moveStep
)

// A stretch is some rows of lanes that a sweep keeps in registers.
type stretch struct {
	lanes
	start integer // in bytes
	// columns holds the column of the conditional covariance, and newFactor is where the factor's next one goes.
	columns   []vector
	newFactor integer
}

// at returns the address of the stretch in a slice parameter.
func (s stretch) at(name string) integer {
	pointer := s.base(name)
	s.addInteger(pointer, s.start)
	return pointer
}

// each visits the columns, with the place of each after a pointer.
func (s stretch) each(visit func(column vector, in func(integer) memory)) {
	for i, column := range s.columns {
		visit(column, func(pointer integer) memory { return memory{pointer, i * s.width()} })
	}
}

// sweep computes the moved row's column, has it applied, and finds the row that then lies furthest beyond its limits.
func sweep(l lanes, apply func(stretch)) {
	// So many sums hide the latency of their additions.
	const mostRows, lanesInRow = 4, rowBytes / 4
	start, worst := l.copyOf(immediate(0)), l.zero()
	take := func(rows int) {
		s := stretch{lanes: l, start: start}
		s.condition(rows)
		apply(s)
		s.score(worst)
		l.advance(start, rows*rowBytes)
	}
	left := l.length("covariance")
	l.advance(left, -(mostRows-1)*lanesInRow)
	l.countDown(left, mostRows*lanesInRow, func() { take(mostRows) })
	for rows := 1; rows < mostRows; rows++ {
		next := l.code.newLabel()
		l.jumpUnless(left, (rows-mostRows+1)*lanesInRow, next)
		take(rows)
		l.code.mark(next)
	}
	l.storeGreatest(scalar(l.number("move"), moveWorst), worst)
}

// condition takes from the covariances what the factor's columns explain.
func (s *stretch) condition(rows int) {
	covariance := s.at("covariance")
	for offset := 0; offset < rows*rowBytes; offset += s.width() {
		s.columns = append(s.columns, s.load(memory{covariance, offset}))
	}
	move, stride := s.number("move"), s.length("covariance")
	s.shiftLeft(stride, 2)
	entry := s.word(scalar(move, moveRow))
	s.shiftLeft(entry, 2)
	s.addInteger(entry, s.base("factor"))
	s.newFactor = s.at("factor")
	s.countDown(s.word(scalar(move, moveDepth)), 1, func() {
		own := s.broadcast(scalar(entry, 0))
		s.each(func(column vector, in func(integer) memory) { s.fuse(minusProduct, column, own, in(s.newFactor)) })
		s.addInteger(entry, stride)
		s.addInteger(s.newFactor, stride)
	})
}

// shift moves the means along the columns, and leaves them in the columns' place.
func (s stretch) shift() {
	mean, newMean := s.at("mean"), s.at("newMean")
	step := s.broadcast(scalar(s.number("move"), moveStep))
	for i, column := range s.columns {
		s.columns[i] = s.load(memory{mean, i * s.width()})
		s.addProduct(s.columns[i], step, column)
		s.store(memory{newMean, i * s.width()}, s.columns[i])
	}
}

// score raises worst to each row's weighted squared excess, whose last bits give way to the row's number.
func (s stretch) score(worst vector) {
	low, high, weight, tags := s.at("limits"), s.length("covariance"), s.at("weight"), s.at("tags")
	s.shiftLeft(high, 2)
	s.addInteger(high, low)
	keep := s.broadcast(scalar(s.number("move"), moveKeep))
	s.each(func(mean vector, in func(integer) memory) {
		excess := s.sub(s.min(s.max(mean, in(low)), in(high)), mean)
		score := s.apply(bitwiseAnd, s.mul(s.mul(excess, excess), in(weight)), keep)
		s.binary(maximum, worst, worst, s.apply(addIntegers, score, in(tags)))
	})
}

func pair(l lanes) {
	sweep(l, func(s stretch) {
		variance, newVariance, weight := s.at("variance"), s.at("newVariance"), s.at("weight")
		scale, one := s.broadcast(scalar(s.number("move"), moveScale)), s.load(float(1))
		s.each(func(column vector, in func(integer) memory) {
			s.binary(multiply, column, column, scale)
			s.store(in(s.newFactor), column)
			left := s.load(in(variance))
			s.fuse(minusProduct, left, column, column)
			s.store(in(newVariance), left)
			s.store(in(weight), s.apply(divide, one, left))
		})
		s.shift()
	})
}

func hold(l lanes) { sweep(l, stretch.shift) }

func reach(l lanes) {
	notTop, notBottom := l.base("notTop"), l.base("notBottom")
	mean, variance, ends := l.base("mean"), l.base("variance"), l.number("ends")
	room, top, bottom := l.broadcast(scalar(ends, 0)), l.broadcast(scalar(ends, 1)), l.broadcast(scalar(ends, 2))
	l.countDown(l.length("mean"), rowBytes/4, func() {
		var toTop, toBottom []vector
		for _, part := range l.parts() {
			centre, allowed := l.load(part.row(mean, 0)), l.mul(room, part.row(variance, 0))
			spare := func(distance vector) vector {
				distance = l.max(distance, float(0))
				return l.sub(allowed, l.mul(distance, distance))
			}
			toTop, toBottom = append(toTop, spare(l.sub(top, centre))), append(toBottom, spare(l.sub(centre, bottom)))
		}
		l.storeSigns(memory{notTop, 0}, toTop)
		l.storeSigns(memory{notBottom, 0}, toBottom)
		l.advance(notTop, 2)
		l.advance(notBottom, 2)
		l.advance(mean, rowBytes)
		l.advance(variance, rowBytes)
	})
}
