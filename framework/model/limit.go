package model

import (
	"encoding/json"
	"math"
	"strconv"
)

// InterceptName is the intercept's name in a Limit.
const InterceptName = "intercept"

// A Limit keeps a coefficient from Lower to Upper. Give math.Inf for an open end.
type Limit struct {
	// Response names the response whose coefficient it is. If it is empty, the limit holds for each.
	Response string
	// Column names a design column, or is InterceptName.
	Column       string
	Lower, Upper float64
}

// String returns the limit as the command takes it: COLUMN=LOW:HIGH, after RESPONSE~ if that is set.
func (l Limit) String() string {
	end := func(x float64) string {
		if math.IsInf(x, 0) {
			return ""
		}
		return strconv.FormatFloat(x, 'g', -1, 64)
	}
	text := l.Column + "=" + end(l.Lower) + ":" + end(l.Upper)
	if l.Response == "" {
		return text
	}
	return l.Response + "~" + text
}

// A storedLimit has null for an open end, since JSON has no infinity.
type storedLimit struct {
	Response string   `json:"response"`
	Column   string   `json:"column"`
	Lower    *float64 `json:"lower"`
	Upper    *float64 `json:"upper"`
}

// MarshalJSON writes {response, column, lower, upper}, with null for an open end.
func (l Limit) MarshalJSON() ([]byte, error) {
	stored := storedLimit{Response: l.Response, Column: l.Column}
	if !math.IsInf(l.Lower, -1) {
		stored.Lower = &l.Lower
	}
	if !math.IsInf(l.Upper, 1) {
		stored.Upper = &l.Upper
	}
	return json.Marshal(stored)
}

// UnmarshalJSON reads what MarshalJSON writes.
func (l *Limit) UnmarshalJSON(data []byte) error {
	var stored storedLimit
	err := json.Unmarshal(data, &stored)
	*l = Limit{Response: stored.Response, Column: stored.Column, Lower: math.Inf(-1), Upper: math.Inf(1)}
	if stored.Lower != nil {
		l.Lower = *stored.Lower
	}
	if stored.Upper != nil {
		l.Upper = *stored.Upper
	}
	return err
}
