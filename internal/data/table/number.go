package table

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"sync"

	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

var (
	spreadsheetError = regexp.MustCompile(`^#(N/A|NV|DIV/0!|VALUE!|WERT!|REF!|NUM!|NAME\?|NULL!)`)
	infinity         = regexp.MustCompile(`^[+-]?(?i:inf|infinity)$`)
	// A whole part in groups of three, and what follows it.
	grouped = regexp.MustCompile(`^([+-]?[1-9]\d{0,2})((?:[.,' ]\d{3})+)($|[.,].*)`)
	// A number that is a thousand times greater if its mark separates thousands.
	twoReadings = regexp.MustCompile(`^[+-]?[1-9]\d{0,2}[.,]\d{3}$`)
	typography  = strings.NewReplacer("\u2212", "-", "\u00a0", " ", "\u202f", " ", "\u2009", " ", "\u2019", "'")
)

func isMissing(text string) bool {
	switch strings.ToLower(text) {
	case "", "na", "n/a", "nan", "-nan", "<na>", "null", "?", ".":
		return true
	}
	return text[0] == '#' && spreadsheetError.MatchString(text)
}

// parsePlain reads a number as programs write it, with the given decimal mark.
func parsePlain(cell []byte, decimal byte) (float64, bool) {
	for _, b := range cell {
		if b-'0' > 9 && b != decimal && b != '-' && b != '+' && b != 'e' && b != 'E' {
			return 0, false // strconv would also take hexadecimal, Inf and NaN
		}
	}
	if decimal != '.' {
		cell = bytes.Replace(cell, []byte{decimal}, []byte{'.'}, 1)
	}
	x, err := strconv.ParseFloat(string(cell), 64)
	return x, err == nil || errors.Is(err, strconv.ErrRange)
}

// parseNumber also reads a number as people write it, with marks between thousands.
func parseNumber(cell []byte, decimal byte) (float64, bool) {
	if x, ok := parsePlain(cell, decimal); ok || len(cell) > 64 || !bytes.ContainsAny(cell, "0123456789") {
		return x, ok
	}
	text := typography.Replace(string(cell))
	if parts := grouped.FindStringSubmatch(text); parts != nil {
		mark := parts[2][:1]
		groups := parts[2]
		rest := parts[3]
		if at := strings.IndexByte(groups, decimal); at >= 0 {
			groups, rest = groups[:at], groups[at:]+rest
		}
		text = parts[1] + strings.ReplaceAll(groups, mark, "") + rest
	}
	return parsePlain([]byte(text), decimal)
}

func looksNumeric(cell []byte) bool {
	_, point := parseNumber(cell, '.')
	_, comma := parseNumber(cell, ',')
	return point || comma || infinity.Match(cell)
}

// settleDecimal decides between decimal points and commas, by the first cell
// that only one of them explains.
func (t *Table) settleDecimal(columns []*Column) error {
	var doubt error
	for _, c := range columns {
		for i, s := range c.cells {
			cell := t.bytes(s)
			if !bytes.ContainsAny(cell, ".,") {
				continue
			}
			_, point := parseNumber(cell, '.')
			_, comma := parseNumber(cell, ',')
			if point != comma {
				if t.decimal = '.'; comma {
					t.decimal = ','
				}
				return nil
			}
			// Where semicolons divide the cells a comma is the decimal mark, and
			// elsewhere a point is. The other reading needs the user's word.
			if doubt == nil && twoReadings.Match(cell) && bytes.Contains(cell, []byte(",")) != t.semicolons {
				doubt = t.Errorf(c, i, "%q may have a decimal mark or a mark between thousands: "+
					"give --decimal '.' or --decimal ','", cell)
			}
		}
	}
	if t.decimal = '.'; t.semicolons {
		t.decimal = ','
	}
	return doubt
}

// Numbers converts columns to finite numbers.
func (t *Table) Numbers(columns []*Column) ([][]float64, error) {
	if t.decimal == 0 {
		if err := t.settleDecimal(columns); err != nil {
			return nil, err
		}
	}
	values := make([][]float64, len(columns))
	for j, c := range columns {
		if values[j] = c.numbers; c.cells != nil {
			values[j] = make([]float64, t.Rows)
		}
	}
	parse := parseNumber
	if t.ungrouped {
		parse = parsePlain
	}
	// Each thread takes a run of rows, which is a run of the text. The first fault is reported.
	faults := make([]error, min(runtime.GOMAXPROCS(0), 1+t.Rows/10_000))
	var group sync.WaitGroup
	for part := range faults {
		group.Go(func() {
			for i := part * t.Rows / len(faults); i < (part+1)*t.Rows/len(faults); i++ {
				for j, c := range columns {
					ok := true
					if c.cells != nil {
						values[j][i], ok = parse(t.bytes(c.cells[i]), t.decimal)
					}
					if !ok || !numeric.Finite(values[j][i]) {
						faults[part] = t.notANumber(c, i, ok)
						return
					}
				}
			}
		})
	}
	group.Wait()
	return values, cmp.Or(faults...)
}

func (t *Table) notANumber(c *Column, row int, parsed bool) error {
	text := t.Text(c, row)
	switch {
	case isMissing(text):
		return t.missing(c, row)
	case parsed || infinity.MatchString(text):
		return t.Errorf(c, row, "%q is not a finite number", text)
	case looksNumeric([]byte(text)):
		return t.Errorf(c, row, "%q is not a number with the decimal mark %q, which this file uses; "+
			"if that is wrong, give --decimal", text, t.decimal)
	}
	hint := ""
	switch {
	case countNumbers(t.text, c.cells[:min(t.Rows, 100)]) == 0:
		hint = fmt.Sprintf("; leave the column out with --x, or make it a factor with --dummies %q", c.Name)
	case row == 0 && t.headerless:
		hint = "; if this line is the header, give --header yes"
	case row == 0:
		hint = "; if this line is the header, pass over the lines above it with --skip"
	}
	return t.Errorf(c, row, "%.60q is not a number%s", text, hint)
}
