package main

import "math"

var auctionKernels = []kernel{
	{"twoLeast", "least *[2]row, costs []row, prices []row", byParts(twoLeast)},
}

// twoLeast finds the least and the second least of the costs less their prices, in each lane.
func twoLeast(l lanes) {
	costs, prices := l.base("costs"), l.base("prices")
	least, second := l.load(float(math.Inf(1))), l.load(float(math.Inf(1)))
	l.countDown(l.length("costs"), 1, func() {
		reduced := l.sub(l.load(l.row(costs, 0)), l.row(prices, 0))
		l.binary(minimum, second, second, l.max(least, reduced))
		l.binary(minimum, least, least, reduced)
		l.advance(costs, rowBytes)
		l.advance(prices, rowBytes)
	})
	out := l.number("least")
	l.store(l.row(out, 0), least)
	l.store(l.row(out, 1), second)
}
