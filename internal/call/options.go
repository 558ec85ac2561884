package call

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/ccvmin/ccvmin/internal/base/suggest"
)

// A CommandLine is a request as the command takes it.
type CommandLine struct {
	Args []string
	// Documents holds the JSON that was given in place of a file, by the name that Args have for it.
	Documents map[string][]byte
}

// A Form says what a flag takes, where its type does not.
type Form string

// The forms.
const (
	JSONFile Form = "JSON file" // the path of one, for which a caller may give the document itself
	NotEmpty Form = "not empty" // a list whose default is not the empty one
	Duration Form = "duration"  // a text, for which a caller may give seconds
	Settings Form = "settings"  // KEY=VALUE, for which a caller may give nested objects
)

// Mark annotates some flags, which must exist.
func (f Form) Mark(flags *pflag.FlagSet, names ...string) {
	for _, name := range names {
		_ = flags.SetAnnotation(name, string(f), []string{})
	}
}

func (f Form) marks(flag *pflag.Flag) bool { return flag.Annotations[string(f)] != nil }

// CommandLine spells the options as flags. It goes by each flag's type and
// its Form, so a new flag needs nothing here.
func (r *Request) CommandLine(flags *pflag.FlagSet) (*CommandLine, error) {
	options, err := parseValue(r.Options, 0)
	if err != nil {
		return nil, err
	}
	line := &CommandLine{Args: slices.Clone(r.Command), Documents: map[string][]byte{}}
	for _, option := range options.items {
		flag, err := findFlag(flags, option.name)
		if err != nil {
			return nil, err
		}
		if option.kind == object && JSONFile.marks(flag) {
			name := "the option " + option.name
			line.Documents[name] = option.raw
			option = value{kind: text, text: name}
		}
		words, err := r.spell(flag, option)
		if err != nil {
			return nil, fmt.Errorf("option %s: %w", option.name, err)
		}
		for _, word := range words {
			line.Args = append(line.Args, "--"+flag.Name+"="+word)
		}
	}
	line.Args = slices.Concat(line.Args, []string{"--"}, r.arguments())
	return line, nil
}

var withoutDashes = strings.NewReplacer("-", "", "_", "")

// findFlag takes time_limit and TimeLimit for --time-limit, and m for -m.
func findFlag(flags *pflag.FlagSet, name string) (found *pflag.Flag, err error) {
	var valid []string
	flags.VisitAll(func(flag *pflag.Flag) {
		sameName := strings.EqualFold(withoutDashes.Replace(flag.Name), withoutDashes.Replace(name))
		if sameName || name != "" && name == flag.Shorthand {
			found = flag
		}
		valid = append(valid, strings.ReplaceAll(flag.Name, "-", "_"))
	})
	if found == nil {
		return nil, fmt.Errorf("unknown option %q%s", name, suggest.Hint(strings.ToLower(name), valid))
	}
	return found, nil
}

// spell returns a value for each time that the flag is to be given.
func (r *Request) spell(flag *pflag.Flag, v value) ([]string, error) {
	kind := flag.Value.Type()
	isEmptyList := v.kind == list && len(v.items) == 0
	switch {
	case isEmptyList && NotEmpty.marks(flag):
		return nil, errors.New("the list is empty; leave the option out for its default")
	case isEmptyList || v.kind == null:
		return nil, nil
	case v.kind == boolean && kind == "bool":
		return []string{v.text}, nil
	case v.kind == number && (kind == "duration" || Duration.marks(flag)):
		return []string{seconds(v.text)}, nil
	case v.kind == object && Settings.marks(flag):
		return settings("", v), nil
	case v.kind == object && kind == "stringArray":
		return entries(v)
	}
	words, err := v.words()
	switch {
	case err != nil:
		return nil, err
	case kind == "stringArray":
		return words, nil
	case kind == "stringSlice" && (v.kind == list || r.hasColumn(v.text)):
		return quoteEach(words), nil
	}
	return []string{strings.Join(words, ",")}, nil
}

// seconds spells a duration, which cannot have an exponent.
func seconds(literal string) string {
	x, _ := strconv.ParseFloat(literal, 64) // at worst it is infinite, which the flag refuses
	return strconv.FormatFloat(x, 'f', -1, 64) + "s"
}

// settings turns an object into overrides. One within it adds to their keys.
func settings(prefix string, v value) (overrides []string) {
	for _, item := range v.items {
		if item.kind == object {
			overrides = append(overrides, settings(prefix+item.name+".", item)...)
		} else if item.kind != null {
			overrides = append(overrides, prefix+item.name+"="+item.toml())
		}
	}
	return overrides
}

// entries spells {"x": 3} as x=3, and {"x": [0, null]} as x=0:.
func entries(v value) (entries []string, err error) {
	for _, item := range v.items {
		words, err := item.words()
		if err != nil {
			return nil, err
		}
		entries = append(entries, item.name+"="+strings.Join(words, ":"))
	}
	return entries, nil
}

// quoteEach keeps names whole in a flag that reads its value as a line of CSV.
func quoteEach(names []string) []string {
	for i, name := range names {
		names[i] = `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
	}
	return names
}
