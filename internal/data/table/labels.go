package table

import (
	"regexp"
	"slices"

	"golang.org/x/text/unicode/norm"

	"github.com/ccvmin/ccvmin/internal/base/display"
	"github.com/ccvmin/ccvmin/internal/data/xlsx"
)

// BlankLabel stands for a missing label, where those are allowed.
const BlankLabel = "(blank)"

// Among words, these are more likely Namibia, sodium or a name than a missing value.
var alsoWords = []string{"NA", "Na", "na", "Nan", "Null"}

// Labels returns a column as text. It refuses a missing value with the given
// advice or, if that is "" or such rows are to be dropped, returns BlankLabel for it.
func (t *Table) Labels(c *Column, advice string) ([]string, error) {
	labels := make([]string, t.Rows)
	for i := range labels {
		labels[i] = t.Text(c, i)
	}
	hasWords := slices.ContainsFunc(labels[:min(len(labels), 1000)], isWord)
	word := -1 // the row of the first that might be missing
	for i, label := range labels {
		switch cell := c.typed(i); {
		case cell != nil && cell.Kind == xlsx.Formula: // it has a label, but not one that we can know
			return nil, t.missing(c, i, advice)
		case !IsMissing(label):
		case hasWords && slices.Contains(alsoWords, label):
			if word < 0 {
				word = i
			}
		case advice == "" || t.options.DropMissing || t.options.Gaps && !t.Holds(t.Columns, i):
			labels[i] = BlankLabel
		default:
			return nil, t.missing(c, i, advice)
		}
	}
	t.noteHiddenColumn(c)
	if word >= 0 && !allCountryCodes(labels) {
		t.Notef("missing_code", "%s, column %q: %s was taken for a label like any other, not for a missing value",
			t.Place(word), c.Name, labels[word])
	}
	return labels, nil
}

func isWord(label string) bool {
	return !IsMissing(label) && (label[0] < '0' || label[0] > '9') && !looksNumeric([]byte(label))
}

var countryCode = regexp.MustCompile(`^[A-Z]{2}$`)

func allCountryCodes(labels []string) bool {
	return !slices.ContainsFunc(labels, func(label string) bool { return !countryCode.MatchString(label) })
}

// ValueOf returns one text for all the ways to write a cell's number, date or accents.
func (t *Table) ValueOf(c *Column, row int) string {
	if cell := t.Cell(c, row); cell.HasNumber() {
		return display.Exact(cell.RoundedDays())
	}
	const mostDigits = 15 // with more, different keys could be one number
	text := t.Text(c, row)
	if len(text) <= mostDigits {
		for _, decimal := range []byte{t.customaryMark(), '.', ','} {
			if x, ok := parseNumber([]byte(text), decimal); ok {
				return display.Exact(x)
			}
		}
	}
	if date, ok := xlsx.ParseDate(text); ok {
		return display.Exact(date.RoundedDays())
	}
	return norm.NFC.String(text)
}
