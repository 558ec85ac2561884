package kernel

import "math/bits"

// A network is a bitonic sorting network for any number of rows, as steps
// {kind, a, b, count}. Rows past the end act as +∞, so comparisons with them
// are simply left out.
type network [][4]int32

const (
	sortTiles  = iota // sort count tiles, from row a on
	mergeTiles        // finish the bitonic merge inside count tiles
	exchange          // order rows a+i and b+i, for i < count
	flip              // order rows a−i and b+i, for i < count
)

const (
	tile       = 8   // rows that the kernels keep in registers
	cachedRows = 256 // rows that stay in the first-level cache
)

func (p *network) add(kind, a, b, count int) {
	if count > 0 {
		*p = append(*p, [4]int32{int32(kind), int32(a), int32(b), int32(count)})
	}
}

// sort appends the steps that sort n rows from row first on.
func (p *network) sort(first, n int) {
	if n > cachedRows {
		half := 1 << (bits.Len(uint(n-1)) - 1)
		p.sort(first, half)
		p.sort(first+half, n-half)
		p.add(flip, first+half-1, first+half, n-half)
		p.merge(first, n, half/2)
		return
	}
	whole := n - n%tile
	p.add(sortTiles, first, 0, whole/tile)
	p.sortByLevels(first+whole, n-whole, 1)
	p.sortByLevels(first, n, tile)
}

// sortByLevels sorts n rows whose runs of the given length are sorted.
func (p *network) sortByLevels(first, n, run int) {
	for ; run < n; run *= 2 {
		for at := run; at < n; at += 2 * run {
			p.add(flip, first+at-1, first+at, min(run, n-at))
		}
		p.merge(first, n, run/2)
	}
}

// merge sorts each bitonic run of 2·stride rows.
func (p *network) merge(first, n, stride int) {
	if stride == 0 {
		return
	}
	if stride < tile && n >= tile {
		whole := n - n%tile
		p.add(mergeTiles, first, 0, whole/tile)
		p.merge(first+whole, n-whole, stride)
		return
	}
	for at := 0; at < n; at += 2 * stride {
		p.add(exchange, first+at, first+at+stride, min(stride, n-at-stride))
		if 2*stride >= cachedRows {
			p.merge(first+at, min(2*stride, n-at), stride/2)
		}
	}
	if 2*stride < cachedRows {
		p.merge(first, n, stride/2)
	}
}
