package presolve

import (
	"errors"
	"fmt"

	"github.com/ccvmin/ccvmin/framework/model"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// Columns without a name are called x1, x2, … and y1, y2, …
const (
	designPrefix   = "x"
	responsePrefix = "y"
)

func names(columns []model.Column, prefix string) []string {
	list := make([]string, len(columns))
	for j, column := range columns {
		list[j] = column.Name
		if column.Name == "" {
			list[j] = fmt.Sprint(prefix, j+1)
		}
	}
	return list
}

func validate(p *model.Problem) error {
	switch {
	case len(p.Responses) == 0:
		return errors.New("the problem has no response column")
	case len(p.Design) == 0 && !p.Intercept:
		return errors.New("the problem has no design column and no intercept")
	case len(p.Responses[0].Values) == 0:
		return errors.New("the problem has no rows")
	}
	rows := len(p.Responses[0].Values)
	if err := checkColumns(p.Responses, responsePrefix, rows); err != nil {
		return err
	}
	if err := checkColumns(p.Design, designPrefix, rows); err != nil {
		return err
	}
	return checkPolynomials(p)
}

func checkColumns(columns []model.Column, prefix string, rows int) error {
	for j, name := range names(columns, prefix) {
		values := columns[j].Values
		if len(values) != rows {
			return fmt.Errorf("column %q has %d rows, but the first response has %d", name, len(values), rows)
		}
		for i, v := range values {
			if !numeric.Finite(v) {
				return fmt.Errorf("row %d, column %q: %v is not a finite number", i+1, name, v)
			}
		}
	}
	return nil
}
