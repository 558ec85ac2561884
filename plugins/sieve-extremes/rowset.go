package extremes

import "math/bits"

const wordBits = 64

// A rowSet has a bit for each row.
type rowSet []uint64

func newRowSet(rows int) rowSet { return make(rowSet, (rows+wordBits-1)/wordBits) }

func (s rowSet) has(i int) bool { return s[uint(i)/wordBits]>>(uint(i)%wordBits)&1 == 1 }
func (s rowSet) add(i int)      { s[uint(i)/wordBits] |= 1 << (uint(i) % wordBits) }
func (s rowSet) remove(i int)   { s[uint(i)/wordBits] &^= 1 << (uint(i) % wordBits) }

// addUpTo adds row i and all before it.
func (s rowSet) addUpTo(i int) {
	for w := range i / wordBits {
		s[w] = ^uint64(0)
	}
	s[i/wordBits] |= ^uint64(0) >> (wordBits - 1 - i%wordBits)
}

// keep makes the set the rows of one other that a second lacks, and counts them.
func (s rowSet) keep(from, except rowSet) (count int) {
	from, except = from[:len(s)], except[:len(s)]
	for w := range s {
		s[w] = from[w] &^ except[w]
		count += bits.OnesCount64(s[w])
	}
	return count
}

// appendTo lists the rows in rising order, each with an offset.
func (s rowSet) appendTo(rows []int32, offset int) []int32 {
	for w, word := range s {
		for ; word != 0; word &= word - 1 {
			rows = append(rows, int32(offset+w*wordBits+bits.TrailingZeros64(word)))
		}
	}
	return rows
}
