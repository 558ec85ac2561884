package dataset

import (
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"

	"github.com/ccvmin/ccvmin/internal/data/table"
)

// noteSimilarLabels warns of two labels of a column that are probably meant to be one.
func noteSimilarLabels(t *table.Table, c *table.Column, labels []string) {
	cite := func(row, other int) string { return quoteApart(labels[row], labels[other]) + " in " + t.Place(row) }
	folder := cases.Fold()
	firstRow := map[string]int{} // of each look
	seen := map[string]bool{}
	for i, label := range labels {
		if seen[label] {
			continue
		}
		seen[label] = true
		look := strings.Map(dropInvisible, folder.String(norm.NFKC.String(t.ValueOf(c, i))))
		if earlier, found := firstRow[look]; found {
			t.Notef("similar_labels", "column %q has %s and %s, which differ only in case, spaces or form; "+
				"they count as different labels", c.Name, cite(earlier, i), cite(i, earlier))
			return
		}
		firstRow[look] = i
	}
}

func dropInvisible(r rune) rune {
	if unicode.IsSpace(r) || unicode.IsControl(r) || unicode.Is(unicode.Cf, r) {
		return -1
	}
	return r
}

// quoteApart quotes a label, with escapes if it would otherwise look the same as another.
func quoteApart(label, other string) string {
	if norm.NFC.String(label) == norm.NFC.String(other) {
		return strconv.QuoteToASCII(label)
	}
	return strconv.Quote(label)
}
