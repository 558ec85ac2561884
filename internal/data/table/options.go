package table

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
)

// Options settle what the files leave open. The zero value detects everything.
// Where two values are allowed, the second is for the responses' file.
//
// Studies store this, and name their runs by its digest. So a new field must be
// left out of the JSON while it is unused.
type Options struct {
	Delimiter string // one character, "tab" or "space"
	Decimal   string // "." or ",", or two of them
	Header    string // "yes" or "no", or two with a comma
	Skip      int    // lines above the table
	Encoding  string
	Sheet     string // one name or number, or two with a comma
	Variables []string

	SecondSkip *int   `json:"-"`          // Skip for the responses' file, if it differs
	SkipUnits  bool   `json:",omitempty"` // pass over a row of units under the header
	Comments   string `json:",omitempty"` // "yes" or "no"
	// Gaps lets responses be empty, and the arrays of one file differ in length.
	Gaps bool `json:"-"`
	// DropMissing lets any value be missing.
	DropMissing bool `json:"-"`
	// MostlyRight says that each row counts as paired with its own response, which rules out --pairs.
	MostlyRight bool `json:"-"`

	side side
}

// A side says which of a problem's files is being read.
type side int

const (
	onlyFile side = iota
	designFile
	responseFile
)

var (
	decimalOption = regexp.MustCompile(`^[.,]{0,2}$`)
	headerOption  = regexp.MustCompile(`^((yes|no)(,yes|,no)?)?$`)
)

func (o Options) validate() error {
	switch {
	case !decimalOption.MatchString(o.Decimal):
		return fmt.Errorf(`--decimal must be "." or ",", or one for each of two files, not %q`, o.Decimal)
	case !headerOption.MatchString(o.Header):
		return fmt.Errorf("--header must be yes or no, or one for each of two files, not %q", o.Header)
	case o.Comments != "" && o.Comments != "yes" && o.Comments != "no":
		return fmt.Errorf("--comments must be yes or no, not %q", o.Comments)
	case o.Skip < 0 || o.SecondSkip != nil && *o.SecondSkip < 0:
		return errors.New("--skip must not be negative")
	case o.Delimiter != "" && o.delimiter() == 0:
		return fmt.Errorf("--delimiter must be tab, space or one of , ; | : and not %q", o.Delimiter)
	}
	return nil
}

// MissingAdvice says what to do about a missing value of the design, or of a response.
func (o Options) MissingAdvice(ofResponse bool) string {
	switch {
	case o.MostlyRight || o.Gaps:
		return "fill it in, or give --drop-missing to leave such rows out"
	case ofResponse:
		return "fill it in or, if some rows have no response, give --pairs all; " +
			"if responses may lack a row too, --pairs auto"
	}
	return "fill it in, leave the column out, or give --drop-missing --pairs all, " +
		"which keeps the row's response, as that may belong to another row; " +
		"if other rows may lack a partner too, --pairs auto"
}

// SurplusAdvice ends the refusal of two sides that differ in length.
func (o Options) SurplusAdvice() string {
	if o.MostlyRight {
		return "; rows that are mostly right must line up, so write NA where a row has no partner, " +
			"and give --drop-missing"
	}
	return "; if some rows have no partner, give --pairs auto; " +
		"if only the longer side has such rows, --pairs all will do"
}

// forTwoFiles reports whether some option has a second value.
func (o Options) forTwoFiles() bool {
	return len(o.Decimal) == 2 || strings.Contains(o.Header, ",") || o.SecondSkip != nil
}

// of returns the options of one file. Only its workbook can tell how many names Sheet holds.
func (o Options) of(s side) Options {
	o.side = s
	o.Decimal = pick(strings.Split(o.Decimal, ""), s)
	o.Header = pick(strings.Split(o.Header, ","), s)
	if s == responseFile && o.SecondSkip != nil {
		o.Skip = *o.SecondSkip
	}
	if s != onlyFile && len(o.Variables) == 2 {
		o.Variables = []string{pick(o.Variables, s)}
	}
	return o
}

// pick returns a file's value, of none, one for all files, or one for each.
func pick(values []string, s side) string {
	switch {
	case len(values) == 0:
		return ""
	case s == responseFile:
		return values[len(values)-1]
	}
	return values[0]
}

// spell is the inverse of pick: the flag's value that gives this file one thing, and any other file another.
func (s side) spell(own, separator, other string) string {
	switch {
	case s == onlyFile || own == other:
		return own
	case s == designFile:
		return own + separator + other
	}
	return other + separator + own
}

func (o Options) delimiter() byte {
	return map[string]byte{
		"tab": '\t', `\t`: '\t', "\t": '\t',
		"space": ' ', " ": ' ',
		",": ',', ";": ';', "|": '|', ":": ':',
	}[o.Delimiter]
}

// splitList divides a list at its commas, but keeps together what makes a known name.
func splitList(list string, known func(name string) bool) (names []string) {
	pieces := strings.Split(list, ",")
	for len(pieces) > 0 {
		count := len(pieces)
		for count > 1 && !known(strings.Join(pieces[:count], ",")) {
			count--
		}
		names = append(names, strings.Join(pieces[:count], ","))
		pieces = pieces[count:]
	}
	return names
}
