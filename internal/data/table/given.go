package table

import (
	"cmp"
	"fmt"
	"math"

	"github.com/ccvmin/ccvmin/internal/base/display"
)

// A Given is a table that another program hands over, in place of a file.
type Given struct {
	Name    string        `json:"name"`
	Rows    int           `json:"rows"`
	Columns []GivenColumn `json:"columns"`
}

// A GivenColumn has a value for each row. If it has Labels, the values index those, and NaN is an empty cell.
type GivenColumn struct {
	Name   string    `json:"name"`
	Labels []string  `json:"labels,omitempty"`
	Values []float64 `json:"-"`
	// Categorical says that the labels are the levels of a factor, the baseline first, even if they look like numbers.
	Categorical bool `json:"categorical,omitempty"`
}

// CheckSize is to be called before any memory is taken for the values.
func (g Given) CheckSize() error {
	if g.Rows < 1 || len(g.Columns) == 0 {
		return fmt.Errorf("%s is empty: it has %d rows and %d columns", g.Name, g.Rows, len(g.Columns))
	}
	if err := checkSize(int64(g.Rows), int64(len(g.Columns))); err != nil {
		return fmt.Errorf("%s: %w", g.Name, err)
	}
	return nil
}

// Take is Read for tables that are given. They share one text, so a column of one can serve in the other.
func Take(given []Given, options Options) ([]*Table, error) {
	if err := options.validate(); err != nil {
		return nil, err
	}
	sides := []side{onlyFile}
	if len(given) > 1 {
		sides = []side{designFile, responseFile}
	}
	var tables []*Table
	var text []byte
	for i, s := range sides {
		t := &Table{File: given[i].Name, Rows: given[i].Rows, Heading: FromCaller, options: options.of(s), text: text}
		for _, c := range given[i].Columns {
			if err := t.addGiven(c); err != nil {
				return nil, err
			}
		}
		tables = append(tables, t)
		text = t.text
	}
	for _, t := range tables {
		t.text = text
	}
	return tables, nil
}

func (t *Table) addGiven(given GivenColumn) error {
	name := cmp.Or(given.Name, fmt.Sprint("V", len(t.Columns)+1))
	c := &Column{Name: name, Unnamed: madeUpName.MatchString(given.Name)}
	t.Columns = append(t.Columns, c)
	if len(given.Labels) == 0 {
		c.numbers = given.Values
		return nil
	}
	if given.Categorical {
		c.Levels = given.Labels
	}
	labels := make([]span, len(given.Labels))
	for k, label := range given.Labels {
		labels[k].from = uint32(len(t.text))
		t.text = append(t.text, label...)
		labels[k].to = uint32(len(t.text))
	}
	c.cells = make([]span, t.Rows)
	for i, k := range given.Values {
		if math.IsNaN(k) {
			continue
		}
		if k != math.Trunc(k) || k < 0 || k >= float64(len(labels)) {
			return t.errorf(c, i, "%g is not the index of one of its %d labels", k, len(labels))
		}
		c.cells[i] = labels[int(k)]
	}
	return nil
}

// spell writes a given whole number as its owner would: a key is 1234567, and not 1.234567e+06.
// Arrays from files keep the latter, since checkpoints know their blocks by it.
func (t *Table) spell(x float64) string {
	if t.Heading != FromCaller {
		return display.Exact(x)
	}
	if digits, ok := display.Whole(x); ok {
		return digits
	}
	return display.Exact(x)
}
