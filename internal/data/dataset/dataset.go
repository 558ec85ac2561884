// Package dataset turns the user's files and column choices into a problem,
// and writes the table back in its new pairing.
package dataset

import (
	"fmt"
	"io"
	"maps"
	"regexp"
	"slices"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/base/display"
	"github.com/ccvmin/ccvmin/internal/data/table"
)

// A Spec names the data and the role of each column.
type Spec struct {
	// Files holds one table, or the design and then the responses.
	Files     []string      `json:"files"`
	Y         []string      `json:"y,omitempty"`
	X         []string      `json:"x,omitempty"`
	Dummies   []string      `json:"dummies,omitempty"`
	Block     string        `json:"block,omitempty"`
	Intercept bool          `json:"intercept,omitempty"`
	Read      table.Options `json:"read,omitzero"`
}

// A Dataset is a problem with the tables that it came from.
type Dataset struct {
	Problem framework.Problem
	Notes   []framework.Warning

	design, responses *table.Table
	y                 []*table.Column
}

// maxDesignColumns keeps presolve, which is quadratic in them, within minutes.
const maxDesignColumns = 1000

// Load reads the files. An error is a *framework.InputError.
func Load(spec Spec, stdin io.Reader) (*Dataset, error) {
	d := &Dataset{Problem: framework.Problem{Intercept: spec.Intercept}}
	if err := d.load(spec, stdin); err != nil {
		return nil, &framework.InputError{Err: err}
	}
	return d, nil
}

func (d *Dataset) load(spec Spec, stdin io.Reader) error {
	if err := d.read(spec, stdin); err != nil {
		return err
	}
	used, err := d.readBlocks(spec.Block)
	if err != nil {
		return err
	}
	if d.y, err = d.choose(d.responses, spec.Y, used); err != nil {
		return err
	}
	if len(spec.Y) == 0 && d.responses == d.design {
		d.y = d.y[max(0, len(d.y)-max(1, d.design.Responses)):]
	}
	x, err := d.choose(d.design, spec.X, append(used, d.y...))
	if err != nil {
		return err
	}
	switch {
	case len(d.y) == 0:
		return fmt.Errorf("%s has no column left for the response", d.responses.File)
	case len(x) == 0 && !spec.Intercept:
		return fmt.Errorf("%s has no column left for the design; if it should have several, check --delimiter",
			d.design.File)
	}
	if err := d.convert(x, spec.Dummies); err != nil {
		return err
	}
	if len(spec.X) == 0 {
		d.noteIndex(d.design, d.Problem.Design, "--x")
	}
	if len(spec.Y) == 0 && len(d.y) > 1 {
		d.noteIndex(d.responses, d.Problem.Responses, "--y")
	}
	return nil
}

func (d *Dataset) read(spec Spec, stdin io.Reader) error {
	if len(spec.Files) == 2 && spec.Files[0] == "-" && spec.Files[1] == "-" {
		return fmt.Errorf("only one of the two files can be standard input")
	}
	var tables []*table.Table
	for i, path := range spec.Files {
		options := spec.Read
		if len(spec.Files) == 2 && len(options.Variables) == 2 {
			options.Variables = options.Variables[i : i+1]
		}
		t, err := table.Read(path, stdin, options)
		if err != nil {
			return err
		}
		tables, d.Notes = append(tables, t), append(d.Notes, t.Notes...)
	}
	d.design, d.responses = tables[0], tables[len(tables)-1]
	// With blocks, presolve can say which one is short.
	if d.design.Rows != d.responses.Rows && spec.Block == "" {
		short := slices.MinFunc(tables, func(a, b *table.Table) int { return a.Rows - b.Rows })
		return fmt.Errorf("%s has %d rows but %s has %d: row %d of column %q is absent from %s",
			d.design.File, d.design.Rows, d.responses.File, d.responses.Rows, short.Rows+1, short.Columns[0].Name,
			short.File)
	}
	return nil
}

// readBlocks sets the block labels, and returns the columns that hold them.
func (d *Dataset) readBlocks(name string) (used []*table.Column, err error) {
	if name == "" {
		return nil, nil
	}
	counts := map[string]*[2]int{}
	var sides [2][]string
	for side, t := range []*table.Table{d.design, d.responses} {
		c, err := t.Find(name)
		if err != nil {
			return nil, err
		}
		if sides[side], err = t.Labels(c); err != nil {
			return nil, err
		}
		used = append(used, c)
		for i, label := range sides[side] {
			// One program writes 7 where another writes 7.0.
			if whole := wholeNumber.FindStringSubmatch(label); whole != nil && d.design != d.responses {
				label, sides[side][i] = whole[1], whole[1]
			}
			if counts[label] == nil {
				counts[label] = new([2]int)
			}
			counts[label][side]++
		}
	}
	for _, label := range slices.Sorted(maps.Keys(counts)) {
		if n := counts[label]; n[0] != n[1] {
			return nil, fmt.Errorf("block %q of column %q has %d rows in %s but %d in %s",
				label, name, n[0], d.design.File, n[1], d.responses.File)
		}
	}
	d.Problem.DesignBlocks, d.Problem.ResponseBlocks = sides[0], sides[1]
	return used, nil
}

var wholeNumber = regexp.MustCompile(`^(-?\d+)[.,]0$`)

// choose returns the named columns or, without names, all that are free.
func (d *Dataset) choose(t *table.Table, names []string, used []*table.Column) ([]*table.Column, error) {
	var chosen []*table.Column
	for _, name := range names {
		c, err := t.Find(name)
		if err != nil {
			return nil, err
		}
		if slices.Contains(used, c) || slices.Contains(chosen, c) {
			return nil, fmt.Errorf("%s: column %q is used twice; the response is --y, by default the last column",
				t.File, c.Name)
		}
		chosen = append(chosen, c)
	}
	if len(names) > 0 {
		return chosen, nil
	}
	for j, c := range t.Columns {
		switch {
		case slices.Contains(used, c):
		case !c.Unnamed:
			chosen = append(chosen, c)
		case !isLabels(t, c):
			return nil, fmt.Errorf("%s: column %d has no name, and may be an index or a variable: "+
				"name the columns to use with --x and --y (this one is %s)", t.File, j+1, c.Name)
		default:
			d.note(fmt.Sprintf("%s: column %d has no name, so it was taken for row labels and left out", t.File, j+1))
		}
	}
	return chosen, nil
}

func (d *Dataset) note(message string) {
	if note := (framework.Warning{Code: "index_column", Message: message}); !slices.Contains(d.Notes, note) {
		d.Notes = append(d.Notes, note)
	}
}

var fraction = regexp.MustCompile(`^[+-]?\d*[.,]\d*[1-9]\d*([eE][+-]?\d+)?$`)

// isLabels reports whether a column could label rows: it has no fractions.
func isLabels(t *table.Table, c *table.Column) bool {
	for i := range min(t.Rows, 1000) {
		if fraction.MatchString(t.Text(c, i)) {
			return false
		}
	}
	return true
}

var indexName = regexp.MustCompile(
	`^(?i:index|idx|id|row|rows|rownames|row[_. ]?(id|no|num|number|names)|level_0|obs|no\.?|nr\.?|#)$`)

// noteIndex warns of a column that was chosen by default and looks like an index.
func (d *Dataset) noteIndex(t *table.Table, columns []framework.Column, flag string) {
	for _, c := range columns {
		counts := c.Name == t.Columns[0].Name && len(c.Values) > 2 && (c.Values[0] == 0 || c.Values[0] == 1)
		for i := 1; i < len(c.Values) && counts; i++ {
			counts = c.Values[i] == c.Values[i-1]+1
		}
		if counts || indexName.MatchString(c.Name) {
			d.note(fmt.Sprintf("%s: column %q looks like an index, but is used as a variable; "+
				"choose the columns with %s to leave it out or to confirm it", t.File, c.Name, flag))
		}
	}
}

// convert fills the problem's design and responses.
func (d *Dataset) convert(x []*table.Column, dummies []string) error {
	factors := map[*table.Column]bool{}
	for _, name := range dummies {
		c, err := d.design.Find(name)
		if err != nil {
			return err
		}
		if factors[c] = true; !slices.Contains(x, c) {
			return fmt.Errorf("%s: --dummies names %q, which is not a design column", d.design.File, c.Name)
		}
	}
	numeric := slices.DeleteFunc(slices.Clone(x), func(c *table.Column) bool { return factors[c] })
	if d.design == d.responses {
		numeric = append(numeric, d.y...) // one table has one decimal mark
	}
	values, err := d.design.Numbers(numeric)
	if err != nil {
		return err
	}
	// The first factor of a model without an intercept keeps all its levels.
	hasConstant := d.Problem.Intercept
	for _, c := range x {
		if !factors[c] {
			d.Problem.Design = append(d.Problem.Design, framework.Column{Name: c.Name, Values: values[0]})
			values = values[1:]
		} else if err := d.addFactor(c, hasConstant); err != nil {
			return err
		}
		hasConstant = hasConstant || factors[c]
	}
	if n := len(d.Problem.Design); n > maxDesignColumns {
		return fmt.Errorf("%s gives %d design columns, and the limit is %d: choose some with --x",
			d.design.File, n, maxDesignColumns)
	}
	if d.design != d.responses {
		if values, err = d.responses.Numbers(d.y); err != nil {
			return err
		}
	}
	for k, c := range d.y {
		d.Problem.Responses = append(d.Problem.Responses, framework.Column{Name: c.Name, Values: values[k]})
	}
	return nil
}

func (d *Dataset) addFactor(c *table.Column, dropFirst bool) error {
	labels, err := d.design.Labels(c)
	if err != nil {
		return err
	}
	levels := slices.Compact(slices.Sorted(slices.Values(labels)))
	if n := len(d.Problem.Design) + len(levels); n > maxDesignColumns || n*len(labels) > table.MaxCells {
		return fmt.Errorf("%s: column %q has %s different values, too many for dummy columns",
			d.design.File, c.Name, display.Count(float64(len(levels))))
	}
	if dropFirst {
		levels = levels[1:]
	}
	for _, level := range levels {
		values := make([]float64, len(labels))
		for i, label := range labels {
			if label == level {
				values[i] = 1
			}
		}
		d.Problem.Design = append(d.Problem.Design, framework.Column{Name: c.Name + "=" + level, Values: values})
	}
	return nil
}
