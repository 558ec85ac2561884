package dataset

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
	"github.com/ccvmin/ccvmin/internal/data/table"
)

// parsePairs returns a Problem's Pairs.
func parsePairs(text string) (int, error) {
	switch text {
	case "":
		return 0, nil
	case "all":
		return framework.AllPairs, nil
	case "auto":
		return framework.AutoPairs, nil
	}
	pairs, err := strconv.Atoi(text)
	if err != nil || pairs < 1 {
		return 0, fmt.Errorf("--pairs takes all, or a whole number from 1, or auto, and not %q", text)
	}
	return pairs, nil
}

// shortenDesign lets one table hold fewer design rows than responses.
func (d *Dataset) shortenDesign() error {
	if d.Problem.Pairs != 0 && d.oneTable() {
		d.design = d.design.Until(d.x)
	}
	return nil
}

// checkEmptyResponses refuses a row that has only some of its responses, and a file that has none.
func (d *Dataset) checkEmptyResponses() error {
	first := d.values[d.y[0]]
	for _, c := range d.y[1:] {
		for i, y := range d.values[c] {
			if math.IsNaN(y) != math.IsNaN(first[i]) && !d.spec.DropMissing {
				return fmt.Errorf("%s: %s has only one of the responses %q and %q: a row must have all, or none; "+
					"--drop-missing leaves such responses out",
					d.responses.File, d.responses.Place(i), d.y[0].Name, c.Name)
			}
		}
	}
	if len(numeric.WithoutNaN(first)) == 0 {
		return fmt.Errorf("%s: column %q has no value in any row", d.responses.File, d.y[0].Name)
	}
	return nil
}

// readLimits turns the entries of --within into the problem's limits.
func (d *Dataset) readLimits() error {
	for _, entry := range d.spec.Within {
		limit, ok := parseLimit(entry)
		if !ok {
			return fmt.Errorf("--within takes COLUMN=LOW:HIGH, such as x=0.5:2 or x=0:, and not %q", entry)
		}
		if !d.inDesign(limit.Column) { // a DataFrame's names may have spaces around them
			limit.Column = strings.TrimSpace(limit.Column)
		}
		if response, column, found := strings.Cut(limit.Column, "~"); found && !d.inDesign(limit.Column) {
			limit.Response, limit.Column = ownName(d.responses, response), column
		}
		if !d.inDesign(limit.Column) && limit.Column != framework.InterceptName {
			limit.Column = ownName(d.design, limit.Column)
		}
		d.Problem.Limits = append(d.Problem.Limits, limit)
	}
	return nil
}

func parseLimit(entry string) (limit framework.Limit, ok bool) {
	at := strings.LastIndexByte(entry, '=') // a dummy has one in its name
	low, high, found := strings.Cut(entry[at+1:], ":")
	lower, lowOK := parseEnd(low, math.Inf(-1))
	upper, highOK := parseEnd(high, math.Inf(1))
	limit = framework.Limit{Column: entry[:max(at, 0)], Lower: lower, Upper: upper}
	return limit, at > 0 && found && lowOK && highOK
}

func parseEnd(text string, open float64) (end float64, ok bool) {
	if text = strings.TrimSpace(text); text == "" {
		return open, true
	}
	end, err := strconv.ParseFloat(text, 64)
	return end, err == nil && !math.IsNaN(end)
}

func (d *Dataset) inDesign(name string) bool {
	return slices.Contains(ColumnNames(d.Problem.Design), name)
}

// ownName returns a column's name, given that in another case or its position. Presolve refuses an unknown one.
func ownName(t *table.Table, name string) string {
	if c, err := t.Find(name); err == nil {
		return c.Name
	}
	return strings.TrimSpace(name)
}

// ChoosesCount reports whether the number of pairs is left to the evidence.
func (s Spec) ChoosesCount() bool { return s.Pairs == "auto" }
