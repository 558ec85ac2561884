package call

import (
	"strings"
	"testing"
	"time"

	"github.com/spf13/pflag"

	"github.com/ccvmin/ccvmin/internal/data/table"
)

func someFlags() *pflag.FlagSet {
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	flags.Bool("intercept", false, "")
	flags.IntP("rows", "m", 0, "")
	flags.String("header", "", "")
	flags.String("time-limit", "", "")
	flags.Duration("budget", time.Second, "")
	flags.StringSlice("x", nil, "")
	flags.StringSlice("carry", nil, "")
	flags.StringArray("within", nil, "`COLUMN=LOW:HIGH`")
	flags.StringArray("set", nil, "")
	flags.String("start", "", "")
	Duration.Mark(flags, "time-limit")
	NotEmpty.Mark(flags, "x")
	Settings.Mark(flags, "set")
	JSONFile.Mark(flags, "start")
	return flags
}

func TestOptionsBecomeFlags(t *testing.T) {
	for _, c := range []struct{ options, want string }{
		{`{"intercept":true,"header":false,"rows":null}`, `--intercept=true --header=no`},
		{`{"m":1e6,"Rows":4.0,"header":[true,false]}`, `--rows=1000000 --rows=4 --header=yes,no`},
		{`{"rows":9007199254740993}`, `--rows=9007199254740993`},
		{`{"time_limit":1e-7,"TimeLimit":"2m","budget":3}`, `--time-limit=0.0000001s --time-limit=2m --budget=3s`},
		{`{"x":["a,b","5\" c",2],"carry":[]}`, `--x="a,b" --x="5"" c" --x="2"`},
		{`{"x":"a,b","carry":"price, EUR"}`, `--x=a,b --carry="price, EUR"`},
		{`{"within":{"b":[0.1,null],"a":["-inf",2],"c":"1:2"}}`, `--within=b=0.1: --within=a=-inf:2 --within=c=1:2`},
		{`{"within":["a=0:","b=:1"],"set":"lap.use=jv"}`, `--within=a=0: --within=b=:1 --set=lap.use=jv`},
		{`{"set":{"z.use":"1","a":{"gap":1e-6,"on":true,"no":null}}}`, `--set=z.use="1" --set=a.gap=1e-6 --set=a.on=true`},
		{`{"set":{"bound":[{"use":"a\"b","n":2}],"heuristic":[]}}`, `--set=bound=[{"use"="a\"b","n"=2}] --set=heuristic=[]`},
		{`{"start":{"fits":[]}}`, `--start=the option start`},
		{`{"header":"--intercept"}`, `--header=--intercept`},
		{`{"intercpt":true}`, `unknown option "intercpt"; did you mean "intercept"?`},
		{`{"":1}`, `unknown option ""`},
		{`{"x":[]}`, `option x: the list is empty`},
		{`{"rows":{"a":1}}`, `option rows: it has a collection`},
		{`{"within":{"a":[[1]]}}`, `option within: it has a collection`},
		{`{"x":` + strings.Repeat("[", 99) + strings.Repeat("]", 99) + `}`, `the options are nested too deeply`},
		{`[1]`, `unknown option ""`},
	} {
		given := table.Given{Name: "-A", Columns: []table.GivenColumn{{Name: "price, EUR"}}}
		request := Request{Command: []string{"solve"}, Options: []byte(c.options), Tables: []table.Given{given}}
		line, err := request.CommandLine(someFlags())
		if err != nil {
			if !strings.HasPrefix(err.Error(), c.want) {
				t.Errorf("%s: %v", c.options, err)
			}
		} else if got := strings.Join(line.Args, " "); got != "solve "+c.want+" -- -A" {
			t.Errorf("%s: got %s", c.options, got)
		}
	}
}
