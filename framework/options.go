package framework

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/ccvmin/ccvmin/internal/base/suggest"
)

// A ValueType is the type of an option.
type ValueType string

// The types of options.
const (
	BoolType     ValueType = "boolean"
	IntType      ValueType = "integer"
	FloatType    ValueType = "number"
	TextType     ValueType = "string"
	DurationType ValueType = "duration"
)

// A Value is the value of an option.
type Value struct {
	kind    ValueType
	integer int64
	float   float64
	text    string
}

// Bool returns a boolean Value.
func Bool(v bool) Value {
	if v {
		return Value{kind: BoolType, integer: 1}
	}
	return Value{kind: BoolType}
}

// Int returns an integer Value.
func Int(v int64) Value { return Value{kind: IntType, integer: v, float: float64(v)} }

// Float returns a real Value.
func Float(v float64) Value { return Value{kind: FloatType, float: v} }

// Text returns a string Value.
func Text(v string) Value { return Value{kind: TextType, text: v} }

// Duration returns a Value that TOML spells like "30s".
func Duration(v time.Duration) Value {
	return Value{kind: DurationType, integer: int64(v), float: v.Seconds(), text: v.String()}
}

// Type returns the value's type.
func (v Value) Type() ValueType { return v.kind }

// Bool returns a boolean value.
func (v Value) Bool() bool { return v.integer != 0 }

// Int returns an integer value.
func (v Value) Int() int64 { return v.integer }

// Float returns a real or integer value.
func (v Value) Float() float64 { return v.float }

// Text returns a string value.
func (v Value) Text() string { return v.text }

// Duration returns a duration value.
func (v Value) Duration() time.Duration { return time.Duration(v.integer) }

// String returns the value as TOML.
func (v Value) String() string {
	switch v.kind {
	case BoolType:
		return strconv.FormatBool(v.Bool())
	case IntType:
		return strconv.FormatInt(v.integer, 10)
	case FloatType:
		text := strconv.FormatFloat(v.float, 'g', -1, 64)
		if !strings.ContainsAny(text, ".eIN") {
			text += ".0"
		}
		return text
	default:
		var quoted strings.Builder
		encoder := json.NewEncoder(&quoted) // TOML reads every JSON string
		encoder.SetEscapeHTML(false)
		_ = encoder.Encode(v.text) // a string always encodes
		return strings.ReplaceAll(strings.TrimSpace(quoted.String()), "\x7f", `\u007f`)
	}
}

// MarshalJSON implements json.Marshaler.
func (v Value) MarshalJSON() ([]byte, error) { return []byte(v.String()), nil }

// UnmarshalJSON implements json.Unmarshaler. A duration comes back as text,
// which its Option converts.
func (v *Value) UnmarshalJSON(data []byte) error {
	text := string(data)
	if n, err := strconv.ParseInt(text, 10, 64); err == nil {
		*v = Int(n)
	} else if x, err := strconv.ParseFloat(text, 64); err == nil {
		*v = Float(x)
	} else if text == "true" || text == "false" {
		*v = Bool(text == "true")
	} else if err := json.Unmarshal(data, &text); err == nil {
		*v = Text(text)
	} else {
		return fmt.Errorf("an option must be a boolean, number or string, not %s", data)
	}
	return nil
}

// Options holds values by option name.
type Options map[string]Value

// An Option describes one key of a TOML table.
type Option struct {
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
	switch want := o.Default.kind; {
	case want == FloatType && v.kind == IntType:
		v = Float(v.float)
	case want == IntType && v.kind == FloatType && v.float == math.Trunc(v.float) && math.Abs(v.float) < 1<<62:
		v = Int(int64(v.float)) // 1e6
	case want == DurationType && v.kind != DurationType:
		d, err := time.ParseDuration(v.text)
		if err != nil && v != Int(0) {
			return v, fmt.Errorf(`%s is not a duration: give a unit, as in "30s", "5m" or "2h"`, v)
		}
		v = Duration(d)
	case v.kind == "":
		return v, fmt.Errorf("expected a single value of type %s", want)
	case want != v.kind:
		return v, fmt.Errorf("expected a value of type %s, got the %s %s", want, v.kind, v)
	}
	switch {
	case v.float-v.float != 0:
		return v, fmt.Errorf("%v is not a finite number", v.float)
	case len(o.Choices) > 0 && !slices.Contains(o.Choices, v.text):
		return v, fmt.Errorf("unknown choice %s%s", v, suggest.Hint(v.text, o.Choices))
	case o.Min == 0 && o.Max == 0:
	case v.float < o.Min:
		return v, fmt.Errorf("%s is below the minimum, %v", v, o.Min)
	case v.float > o.Max:
		return v, fmt.Errorf("%s is above the maximum, %v", v, o.Max)
	}
	return v, nil
}

// A KeyError reports a fault in one key of a Config.
type KeyError struct {
	// Table is "search", "lap", "bound.0", "heuristic.1" and so on.
	Table, Key string
	Err        error
}

func (e *KeyError) Error() string { return fmt.Sprintf("%s.%s: %v", e.Table, e.Key, e.Err) }
func (e *KeyError) Unwrap() error { return e.Err }

// resolveOptions checks the given values and adds the defaults. The keys in
// extra are only for suggesting a name.
func resolveOptions(table string, declared []Option, given Options, extra ...string) (Options, error) {
	resolved, valid := Options{}, extra
	for _, option := range declared {
		value, ok := given[option.Name]
		if !ok {
			value = option.Default
		}
		value, err := option.Accept(value)
		if err != nil {
			return nil, &KeyError{table, option.Name, err}
		}
		resolved[option.Name], valid = value, append(valid, option.Name)
	}
	for _, name := range slices.Sorted(maps.Keys(given)) {
		if _, ok := resolved[name]; !ok {
			return nil, &KeyError{table, name, fmt.Errorf("unknown key%s", suggest.Hint(name, valid))}
		}
	}
	return resolved, nil
}
