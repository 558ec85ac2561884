package contract

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/ccvmin/ccvmin/internal/base/numeric"
	"github.com/ccvmin/ccvmin/internal/base/suggest"
)

// Options holds values by option name.
type Options map[string]Value

// An Option describes one key of a TOML table.
type Option struct {
	// Name is the key, and Doc one line on what it does.
	Name, Doc string
	// Default also gives the option its type.
	Default Value
	// Choices, if any, are the strings allowed.
	Choices []string
	// A number must lie from Min to Max, a duration's seconds likewise. With
	// both zero any finite value will do. Max may be +Inf.
	Min, Max float64
}

// Accept converts v to the option's type, or says why it will not do.
func (o Option) Accept(v Value) (Value, error) {
	v, err := convert(v, o.Default.kind)
	limited := o.Min != 0 || o.Max != 0
	switch {
	case err != nil:
		return v, err
	case !numeric.Finite(v.float):
		return v, fmt.Errorf("%v is not a finite number", v.float)
	case len(o.Choices) > 0 && !slices.Contains(o.Choices, v.text):
		return v, fmt.Errorf("unknown choice %s%s", v, suggest.Hint(v.text, o.Choices))
	case limited && v.float < o.Min:
		return v, fmt.Errorf("%s is below the minimum, %v", v, o.Min)
	case limited && v.float > o.Max:
		return v, fmt.Errorf("%s is above the maximum, %v", v, o.Max)
	}
	return v, nil
}

func convert(v Value, want ValueType) (Value, error) {
	whole := v.float == math.Trunc(v.float) && math.Abs(v.float) < 1<<62
	switch {
	case want == FloatType && v.kind == IntType:
		return Float(v.float), nil
	case want == IntType && v.kind == FloatType && whole: // such as 1e6
		return Int(int64(v.float)), nil
	case want == DurationType && v.kind != DurationType:
		d, err := time.ParseDuration(v.text)
		if err != nil && v != Int(0) {
			return v, fmt.Errorf(`%s is not a duration: give a unit, as in "30s", "5m" or "2h"`, v)
		}
		return Duration(d), nil
	case v.kind == "":
		return v, fmt.Errorf("expected a single value of type %s", want)
	case v.kind != want:
		return v, fmt.Errorf("expected a value of type %s, got the %s %s", want, v.kind, v)
	}
	return v, nil
}

// ResolveOptions checks the given values of a table against its declared
// options, and adds the defaults. The other keys are those of the table that are
// no options; they serve to suggest a name. A fault is a *KeyError.
func ResolveOptions(table string, declared []Option, given Options, otherKeys ...string) (Options, error) {
	resolved := Options{}
	valid := slices.Clone(otherKeys)
	for _, option := range declared {
		value, ok := given[option.Name]
		if !ok {
			value = option.Default
		}
		value, err := option.Accept(value)
		if err != nil {
			return nil, &KeyError{table, option.Name, err}
		}
		resolved[option.Name] = value
		valid = append(valid, option.Name)
	}
	for _, name := range slices.Sorted(maps.Keys(given)) {
		if _, ok := resolved[name]; !ok {
			return nil, &KeyError{table, name, fmt.Errorf("unknown key%s", suggest.Hint(name, valid))}
		}
	}
	return resolved, nil
}
