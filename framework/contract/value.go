package contract

import (
	"encoding/json"
	"fmt"
	"strconv"
	"strings"
	"time"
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
	integer int64   // of an integer, a boolean or a duration
	float   float64 // of anything that Min and Max apply to
	text    string  // of a string or a duration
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
		return nil
	}
	if x, err := strconv.ParseFloat(text, 64); err == nil {
		*v = Float(x)
		return nil
	}
	if text == "true" || text == "false" {
		*v = Bool(text == "true")
		return nil
	}
	if json.Unmarshal(data, &text) != nil {
		return fmt.Errorf("an option must be a boolean, number or string, not %s", data)
	}
	*v = Text(text)
	return nil
}
