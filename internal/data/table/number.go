package table

import (
	"bytes"
	"errors"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/width"
)

var (
	spreadsheetError = regexp.MustCompile(`^#(N/A|NV|DIV/0!|VALUE!|WERT!|REF!|NUM!|NAME\?|NULL!)`)
	infinity         = regexp.MustCompile(`^[+-]?(?i:inf|infinity)$`)
	// A whole part in groups of three, and what follows it.
	grouped    = regexp.MustCompile(`^([+-]?[1-9]\d{0,2})((?:[.,' ]\d{3})+)($|[.,].*)`)
	typography = strings.NewReplacer("\u2212", "-", "\u00a0", " ", "\u202f", " ", "\u2009", " ", "\u2019", "'")
)

// IsMissing reports whether a text stands for no value.
func IsMissing(text string) bool {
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
		if at := bytes.IndexByte(cell, decimal); at >= 0 {
			cell = append(make([]byte, 0, 32), cell...) // a copy that is mostly small enough for the stack
			cell[at] = '.'
		}
	}
	x, err := strconv.ParseFloat(string(cell), 64)
	return x, err == nil || errors.Is(err, strconv.ErrRange)
}

// parseNumber also reads a number as people write it: with marks between
// thousands, in wide digits, or as a percentage.
func parseNumber(cell []byte, decimal byte) (float64, bool) {
	if x, ok := parsePlain(cell, decimal); ok || !mayBeNumber(cell) {
		return x, ok
	}
	text := typography.Replace(width.Fold.String(string(cell)))
	exponent := ""
	if isPercentage(cell) {
		text = strings.TrimRight(strings.TrimSuffix(text, "%"), " ")
		exponent = "e-2" // which rounds once, where a division would round twice
	}
	if parts := grouped.FindStringSubmatch(text); parts != nil {
		mark := parts[2][:1]
		groups := parts[2]
		rest := parts[3]
		if at := strings.IndexByte(groups, decimal); at >= 0 {
			groups, rest = groups[:at], groups[at:]+rest
		}
		text = parts[1] + strings.ReplaceAll(groups, mark, "") + rest
	}
	return parsePlain([]byte(text+exponent), decimal)
}

// mayBeNumber spares words and IDs the slow way.
func mayBeNumber(cell []byte) bool {
	const longest = 64
	first, _ := utf8.DecodeRune(cell)
	return len(cell) <= longest && !unicode.IsLetter(first) && bytes.ContainsFunc(cell, unicode.IsDigit)
}

func isPercentage(cell []byte) bool { return len(cell) > 0 && cell[len(cell)-1] == '%' }

// looksNumeric reports whether a cell is a number with either decimal mark.
func looksNumeric(cell []byte) bool {
	if _, ok := parseNumber(cell, '.'); ok {
		return true
	}
	_, ok := parseNumber(cell, ',')
	return ok || infinity.Match(cell)
}
