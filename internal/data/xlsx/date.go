package xlsx

import (
	"fmt"
	"math"
	"regexp"
	"strings"
	"time"
)

// A Format is how a workbook shows a number.
type Format struct {
	id   int    // of a built-in format
	code string // of any other
	// date says that the number counts days, and elapsed that it is a length of time.
	date, elapsed bool
	from1904      bool // the workbook counts days from 1904
}

var (
	// What a code shows as it stands, and its colours, conditions and locales.
	literals    = regexp.MustCompile(`"[^"]*"|[\\_*].|\[[^\]]*\]|(?i:general)`)
	elapsedTime = regexp.MustCompile(`(?i)\[(h+|m+|s+)\]`)
)

// Decimals returns the format that shows so many digits after the point.
func Decimals(count int) *Format { return &Format{code: "0." + strings.Repeat("0", count)} }

// newFormat takes the built-in numbers from ECMA-376, part 1, 18.8.30.
func newFormat(id int, code string, from1904 bool) *Format {
	f := &Format{id: id, code: code, from1904: from1904}
	if code != "" {
		f.elapsed = elapsedTime.MatchString(code)
		f.date = f.elapsed || strings.ContainsAny(literals.ReplaceAllString(code, ""), "ymdhsYMDHS")
		return f
	}
	between := func(first, last int) bool { return first <= id && id <= last }
	f.elapsed = id == 46
	f.date = between(14, 22) || between(45, 47) ||
		between(27, 36) || between(50, 58) || between(71, 81) // East Asian and Thai
	return f
}

const (
	millisecondsPerDay = 86_400_000
	daysTo1904         = 1462
	// Excel takes 1900 for a leap year, so its day 60 never was.
	firstOfMarch1900 = 61
	year10000        = 2_958_466
)

var dayZero = time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)

// isDay reports whether a date cell names a day, rather than a time alone.
func (c *Cell) isDay() bool { return !c.Format.elapsed && c.Number >= 1 }

// Days returns a cell's number, with a day counted as it is in the usual date system.
func (c *Cell) Days() float64 {
	if c.Kind == Date && c.Format.from1904 && c.isDay() {
		return c.Number + daysTo1904
	}
	return c.Number
}

// RoundedDays is Days with a date rounded to the millisecond, since writers keep different numbers of digits.
func (c *Cell) RoundedDays() float64 {
	if c.Kind != Date {
		return c.Number
	}
	return math.Round(c.Days()*millisecondsPerDay) / millisecondsPerDay
}

// DayZero returns the day from which a date cell's Number counts.
func (c *Cell) DayZero() string {
	if c.Format.from1904 {
		return "1904-01-01"
	}
	return dayZero.Format(time.DateOnly)
}

// makeDate turns a number into a date, if its format says so and there is such a date.
func (c *Cell) makeDate() {
	if c.Format == nil || !c.Format.date || !(0 <= c.Number && c.Number < year10000-daysTo1904) {
		return
	}
	c.Kind = Date
	days := c.Days()
	if c.isDay() && days < firstOfMarch1900-1 {
		days++
	}
	milliseconds := int64(math.Round(days * millisecondsPerDay))
	moment := time.UnixMilli(dayZero.UnixMilli() + milliseconds).UTC()
	switch {
	case !c.isDay():
		c.Text = fmt.Sprintf("%02d:%s", milliseconds/3_600_000, moment.Format("04:05.999"))
	case milliseconds%millisecondsPerDay == 0:
		c.Text = moment.Format(time.DateOnly)
	default:
		c.Text = moment.Format("2006-01-02 15:04:05.999")
	}
}

// These ways to write a day have one meaning everywhere. 01/02/2024 has two. The last is for a time alone.
var dayLayouts = []string{"2006-1-2", "2006/1/2", "2.1.2006", "2 Jan 2006", "2-Jan-2006", "Jan 2, 2006", ""}

// mayBeDate spares most other texts a trial of every layout.
var mayBeDate = regexp.MustCompile(`^(\d+[-/.: ]|[A-Za-z]{3} \d)`)

// ParseDate returns the date cell that a spreadsheet would make of a text.
func ParseDate(text string) (Cell, bool) {
	const builtInDay, builtInDayAndTime = 14, 22
	if !mayBeDate.MatchString(text) {
		return Cell{}, false
	}
	for _, day := range dayLayouts {
		for _, clock := range []string{"", " 15:04", " 15:04:05", "T15:04:05", "T15:04:05Z"} {
			moment, err := time.Parse(strings.TrimSpace(day+clock), text)
			if err != nil {
				continue
			}
			origin := dayZero
			if day == "" {
				origin = time.Date(0, 1, 1, 0, 0, 0, 0, time.UTC) // the day that Parse assumes
			}
			days := float64(moment.UnixMilli()-origin.UnixMilli()) / millisecondsPerDay
			c := Cell{Number: days, Format: newFormat(builtInDayAndTime, "", false)}
			if clock == "" {
				c.Format.id = builtInDay
			}
			c.makeDate()
			return c, c.Kind == Date && (day == "" || days >= firstOfMarch1900)
		}
	}
	return Cell{}, false
}
