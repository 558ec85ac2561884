// Package treefile writes the boxes of a search as JSON lines. docs/guide/results.md gives the fields.
package treefile

import (
	"io"
	"math"
	"strconv"

	"github.com/ccvmin/ccvmin/framework"
)

// Version is the version of the format. The first line gives it.
const Version = 1

// A Writer spells the lines itself, since the search waits for it and
// encoding/json would take several times as long.
type Writer struct {
	Out io.Writer
	// Err is the first failure, after which nothing more is written.
	Err error

	line []byte
}

// Write writes one box.
func (w *Writer) Write(box *framework.TreeBox) {
	if w.Err != nil {
		return
	}
	isFirst := w.line == nil
	w.line = strconv.AppendInt(append(w.line[:0], `{"id":`...), box.ID, 10)
	if box.Parent == 0 {
		w.key("parent")
		w.line = append(w.line, "null"...)
	} else {
		w.integer("parent", box.Parent)
	}
	w.integer("depth", int64(box.Info.Depth))
	w.number("lower", box.Lower)
	w.name("outcome", box.Fate.String())
	if box.By != "" {
		w.name("by", box.By)
	}
	if box.Edge >= 0 {
		w.integer("edge", int64(box.Edge))
		w.number("at", box.At)
	}
	w.number("bound", box.Info.Lower)
	w.number("guess", box.Info.Guess)
	w.list("lo", box.Lo)
	w.list("hi", box.Hi)
	if isFirst {
		w.integer("version", Version)
	}
	w.line = append(w.line, "}\n"...)
	_, w.Err = w.Out.Write(w.line)
}

func (w *Writer) key(key string) {
	w.line = append(w.line, `,"`...)
	w.line = append(w.line, key...)
	w.line = append(w.line, `":`...)
}

func (w *Writer) integer(key string, value int64) {
	w.key(key)
	w.line = strconv.AppendInt(w.line, value, 10)
}

// name is for the names of fates and plugins, which Go and JSON quote alike.
func (w *Writer) name(key, value string) {
	w.key(key)
	w.line = strconv.AppendQuote(w.line, value)
}

func (w *Writer) number(key string, value float64) {
	w.key(key)
	w.line = appendNumber(w.line, value)
}

func (w *Writer) list(key string, values []float64) {
	w.key(key)
	w.line = append(w.line, '[')
	for i, value := range values {
		if i > 0 {
			w.line = append(w.line, ',')
		}
		w.line = appendNumber(w.line, value)
	}
	w.line = append(w.line, ']')
}

func appendNumber(line []byte, value float64) []byte {
	if math.IsInf(value, 0) || math.IsNaN(value) {
		return append(line, "null"...)
	}
	return strconv.AppendFloat(line, value, 'g', -1, 64)
}
