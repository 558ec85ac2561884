// Package call is the protocol by which the Python package and the MATLAB
// function run a command. It leaves them nothing to know about the options.
//
// A request is a [Request] as one line of JSON, and then the columns of its
// tables. The answer is lines of JSON too, each a [Message]. The last has the
// [Reply], and is followed by the columns of that reply's table.
//
// A column is one little-endian float64 for each row. If it has labels, its
// numbers index those. NaN is an empty cell.
package call
