package table

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Octave's default format is text. A variable is these two lines, more lines
// like "# rows: 3", and its numbers.
var (
	octaveVariable = regexp.MustCompile(`(?m)^# name: (\S+)\n# type: (?:global )?([a-z_0-9 ]+)\n`)
	octaveNumeric  = regexp.MustCompile(`^((float |bool |u?int\d+ )?(matrix|scalar)|bool)$`)
	octaveByRows   = regexp.MustCompile(`^# rows: (\d+)\n# columns: (\d+)\n`)
	octaveByShape  = regexp.MustCompile(`^# ndims: \d+\n([ \d]+)\n`) // the numbers then run down the columns
	octaveRange    = regexp.MustCompile(`^# base, limit, increment\n(\S+) (\S+) (\S+)`)
)

// scanOctave finds the variables of a text that Octave saved. It returns nil
// for any other text, and for a single matrix, which is a table under some comments.
func scanOctave(text []byte) (map[string]loader, error) {
	if !octaveVariable.Match(text[:min(len(text), 1024)]) {
		return nil, nil
	}
	starts := octaveVariable.FindAllSubmatchIndex(text, -1)
	variables := map[string]loader{}
	for i, start := range starts {
		name, kind := string(text[start[2]:start[3]]), string(text[start[4]:start[5]])
		body := text[start[1]:]
		if i+1 < len(starts) {
			body = text[start[1]:starts[i+1][0]]
		}
		if len(starts) == 1 && octaveNumeric.MatchString(kind) && isTallMatrix(body) {
			return nil, nil
		}
		// What they hold is written like further variables.
		if kind == "cell" || kind == "class" || strings.HasSuffix(kind, "struct") {
			return nil, fmt.Errorf("it is in Octave's text format, and %s is a %s: %s", name, kind, saveAgain)
		}
		variables[name] = func() (array, error) { return readOctave(kind, body) }
	}
	return variables, nil
}

func isTallMatrix(body []byte) bool {
	size := octaveByRows.FindSubmatch(body)
	return size != nil && string(size[1]) != "1"
}

func readOctave(kind string, body []byte) (array, error) {
	if ends := octaveRange.FindSubmatch(body); ends != nil {
		return readOctaveRange(ends[1:])
	}
	if !octaveNumeric.MatchString(kind) {
		return array{}, fmt.Errorf("it is a %s: convert it with full(double(...)), and %s", kind, saveAgain)
	}
	var sizes [][]byte
	byRows := octaveByRows.FindSubmatch(body)
	if byRows != nil {
		sizes, body = byRows[1:], body[len(byRows[0]):]
	} else if byShape := octaveByShape.FindSubmatch(body); byShape != nil {
		sizes, body = bytes.Fields(byShape[1]), body[len(byShape[0]):]
	}
	var shape []int
	for _, digits := range sizes {
		size, _ := strconv.Atoi(string(digits)) // too large a size becomes the largest, which is refused
		shape = append(shape, size)
	}
	a, err := newArray(shape)
	if err != nil {
		return a, err
	}
	if a.values, err = octaveNumbers(slices.Collect(bytes.FieldsSeq(withoutComments(body)))); err != nil {
		return a, err
	}
	if len(a.values) != a.rows*a.columns {
		return a, fmt.Errorf("it declares %d numbers and holds %d", a.rows*a.columns, len(a.values))
	}
	if byRows != nil {
		a.transposeValues()
	}
	return a, nil
}

// withoutComments cuts off the line that "save -append" puts before the next variable.
func withoutComments(body []byte) []byte {
	numbers, _, _ := bytes.Cut(body, []byte("\n#"))
	return numbers
}

func octaveNumbers(words [][]byte) ([]float64, error) {
	values := make([]float64, len(words))
	for i, word := range words {
		var err error
		if string(word) == "NA" {
			values[i] = math.NaN()
		} else if values[i], err = strconv.ParseFloat(string(word), 64); err != nil {
			return nil, fmt.Errorf("%.60q is not a number", word)
		}
	}
	return values, nil
}

// readOctaveRange expands base:increment:limit.
func readOctaveRange(words [][]byte) (array, error) {
	numbers, err := octaveNumbers(words)
	if err != nil {
		return array{}, err
	}
	base, limit, increment := numbers[0], numbers[1], numbers[2]
	steps := math.Floor((limit-base)/increment + 1e-9) // as in 0:0.1:0.3, whose quotient falls short of 3
	if !(steps >= 0 && steps < 1e6) {
		return array{}, errors.New("it is an empty or huge range: " + saveAgain)
	}
	a := array{rows: int(steps) + 1, columns: 1}
	for i := range a.rows {
		a.values = append(a.values, base+float64(i)*increment)
	}
	return a, nil
}
