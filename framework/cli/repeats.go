package cli

import (
	"errors"
	"io"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/ccvmin/ccvmin/internal/data/table"
)

// A listFlag joins the values of a repeated flag with commas. They are told
// apart later, since the name of a column or sheet may hold a comma too.
type listFlag struct{ list *string }

func (f listFlag) Type() string   { return "string" }
func (f listFlag) String() string { return *f.list }

func (f listFlag) Set(value string) error {
	if *f.list != "" && value != "" { // the empty value clears the list
		value = *f.list + "," + value
	}
	*f.list = value
	return nil
}

// A skipFlag takes one number for all files, or one for each of two.
type skipFlag struct{ options *table.Options }

func (f skipFlag) Type() string   { return "int" }
func (f skipFlag) String() string { return strconv.Itoa(f.options.Skip) }

func (f skipFlag) Set(value string) error {
	var lines []int
	for _, word := range strings.SplitN(value, ",", 2) {
		n, err := strconv.ParseInt(word, 0, 0)
		if err != nil {
			return errors.New("it takes a whole number, or one for each of two files")
		}
		lines = append(lines, int(n))
	}
	f.options.Skip, f.options.SecondSkip = lines[0], nil
	if len(lines) == 2 {
		f.options.SecondSkip = &lines[1]
	}
	return nil
}

// warnOfRepeats names the values that a later one of the same flag has replaced.
// That is no error, since scripts append flags to override their defaults.
func (a *app) warnOfRepeats(cmd *cobra.Command) {
	again := pflag.NewFlagSet("", pflag.ContinueOnError)
	again.SetOutput(io.Discard)
	again.AddFlagSet(cmd.Flags())
	earlier := map[string]string{}
	_ = again.ParseAll(a.args, func(flag *pflag.Flag, value string) error { // cobra has accepted these arguments
		_, isSlice := flag.Value.(pflag.SliceValue)
		_, isList := flag.Value.(listFlag)
		if before, given := earlier[flag.Name]; given && before != value && !isSlice && !isList {
			a.warnf("repeated_flag", "--%s is given more than once: %q replaces %q", flag.Name, value, before)
		}
		earlier[flag.Name] = value
		return nil
	})
}
