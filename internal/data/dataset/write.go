package dataset

import (
	"encoding/csv"
	"io"
	"slices"
	"strconv"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/base/display"
)

// An output is a column to write.
type output struct {
	Name string
	Cell func(row int) string
}

// WritePaired writes each design row with the response that the result gives
// it, that response's row in its file (from 1), and the fit. Given the
// noise's standard deviation, it also says which pairs are firm.
func (d *Dataset) WritePaired(w io.Writer, result *framework.Result, noiseSD float64) error {
	var columns []output
	for _, c := range d.design.Columns {
		if slices.Contains(d.y, c) {
			continue
		}
		cell := func(i int) string { return d.design.Text(c, i) }
		j := slices.IndexFunc(d.Problem.Design, func(x framework.Column) bool { return x.Name == c.Name })
		if j >= 0 && d.isUnique(c.Name) {
			cell = numbers(d.Problem.Design[j].Values) // with a decimal point, like the rest
		}
		columns = append(columns, output{c.Name, cell})
	}
	var fits []output
	for k, response := range d.Problem.Responses {
		fitted := d.Problem.Fitted(result.Fits[k])
		paired := func(i int) float64 { return response.Values[result.Assignment[i]] }
		columns = append(columns, output{response.Name, func(i int) string { return display.Exact(paired(i)) }})
		fits = append(fits, output{response.Name + "_fitted", numbers(fitted)},
			output{response.Name + "_residual", func(i int) string { return display.Exact(paired(i) - fitted[i]) }})
	}
	responseRow := func(i int) string { return strconv.Itoa(result.Assignment[i] + 1) }
	columns = append(columns, output{"response_row", responseRow})
	if noiseSD > 0 {
		loose := swappable(d.Problem, result, noiseSD)
		fits = append(fits, output{"pair", func(i int) string {
			if loose[i] {
				return "could swap"
			}
			return "firm"
		}})
	}
	return writeCSV(w, slices.Concat(columns, fits), d.design.Rows)
}

func (d *Dataset) isUnique(name string) bool {
	_, err := d.design.Find(name)
	return err == nil
}

// WriteProblem writes a problem whose two sides have the same block labels as one table.
func WriteProblem(w io.Writer, p framework.Problem) error {
	var columns []output
	if p.DesignBlocks != nil {
		columns = append(columns, output{"block", func(i int) string { return p.DesignBlocks[i] }})
	}
	for _, c := range slices.Concat(p.Design, p.Responses) {
		columns = append(columns, output{c.Name, numbers(c.Values)})
	}
	return writeCSV(w, columns, len(p.Responses[0].Values))
}

func numbers(values []float64) func(int) string {
	return func(i int) string { return display.Exact(values[i]) }
}

func writeCSV(w io.Writer, columns []output, rows int) error {
	out, cells := csv.NewWriter(w), make([]string, len(columns))
	for i := -1; i < rows; i++ {
		for j, c := range columns {
			text := c.Name
			if i >= 0 {
				text = c.Cell(i)
			}
			cells[j] = display.CSVText(text)
		}
		if err := out.Write(cells); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}
