package cli_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/ccvmin/ccvmin/framework/cli"
	"github.com/ccvmin/ccvmin/internal/testenv"
	"github.com/ccvmin/ccvmin/plugins"
)

var awkward = map[string]string{
	"design.csv":    "id;x / d1;1 / d2;2 / d3;4",
	"responses.csv": "id;note;code;count;y / r4;=1+1;007;3;8 / r1;-0,5;1.50;-2;2 / r2;@home;12345678901234567890;;4",
}

func TestCarriedCellsKeepTheirSpelling(t *testing.T) {
	inFolderWith(t, awkward)
	status, stdout, stderr := run(t.Context(), plugins.Registry(), "", "solve design.csv responses.csv --x x --y y --out -")
	var got []string
	for line := range strings.Lines(stdout) {
		cells := strings.SplitN(line, ",", 7)
		got = append(got, strings.Join(slices.Delete(cells, 4, 6), ",")) // the fit has rounding errors
	}
	want := []string{
		"id,x,y,response_row,id_response,note,code,count\n",
		"d1,1,2,2,r1,\"-0,5\",1.50,-2\n",
		"d2,2,4,3,r2,'@home,12345678901234567890,\n",
		"d3,4,8,1,r4,'=1+1,007,3\n",
	}
	if status != 0 || !slices.Equal(got, want) || !strings.Contains(stderr, "optimal (proven") {
		t.Errorf("exit status %d\n%s%s", status, stdout, stderr)
	}
}

func TestAWorkbookIsWrittenWithTypes(t *testing.T) {
	checkAll(t, awkward,
		solves("design.csv responses.csv --x x --y y --out text.XLSX"),
		solves("dates_A.xlsx dates_y.csv --block day --out dates.xlsx"),
		solves("dates.xlsx --block day --x a,b --y y", twoAndThree, `of which 0 get another`),
	)
	for _, c := range []struct {
		file, cell, shown string
		isText            bool
	}{
		{"text.XLSX", "B2", "1", false},
		{"text.XLSX", "H2", "-0,5", true},
		{"text.XLSX", "H4", "=1+1", true},
		{"text.XLSX", "I4", "007", true},
		{"text.XLSX", "J2", "-2", false},
		{"dates.xlsx", "A2", "2024-03-01 00:00:00", false},
	} {
		book, err := excelize.OpenFile(c.file)
		if err != nil {
			t.Fatal(err)
		}
		shown, _ := book.GetCellValue("Sheet1", c.cell)
		kind, _ := book.GetCellType("Sheet1", c.cell)
		formula, _ := book.GetCellFormula("Sheet1", c.cell)
		if shown != c.shown || (kind == excelize.CellTypeInlineString) != c.isText || formula != "" {
			t.Errorf("%+v: got %q of type %v, with the formula %q", c, shown, kind, formula)
		}
	}
}

// The first release wrote this checkpoint, and labelled its blocks by the dates' numbers.
func TestACheckpointWithDatesAsKeysStillMatchesItsFile(t *testing.T) {
	checkAll(t, nil, solves("dates_A.xlsx --block day --checkpoint dates-v1.ckpt", `going on from`, `optimal \(proven`))
}

func TestNoOutputReplacesAnotherFile(t *testing.T) {
	testenv.NeedUnix(t)
	inFolderWith(t, map[string]string{
		"own.toml": `extends = "base.toml"`, "base.toml": "", "start.json": `{"fits": [{"coefficients": [1]}]}`, "plugin.py": "",
	})
	for _, err := range []error{
		os.MkdirAll("deep/er", 0o777),
		os.Symlink("deep/er", "shortcut"),
		os.Symlink("savetxt.csv", "soft"),
		os.Symlink("new.html", "dangling"),
		os.Link("savetxt.csv", "hard"),
	} {
		if err != nil {
			t.Fatal(err)
		}
	}
	before, _ := filepath.Glob("*")
	const input, twice = "would replace the input", "two outputs would both"
	for args, want := range map[string]string{
		"--out ./savetxt.csv":                               input,
		"--out soft":                                        input,
		"--report hard":                                     input,
		"--checkpoint deep/../savetxt.csv":                  input,
		"--config own.toml --out own.toml":                  input,
		"--config own.toml --report ./base.toml":            input,
		"--start start.json --out start.json":               input,
		"--known start.json --checkpoint start.json":        input,
		"--out new --report ./new":                          twice,
		"--out deep/new --checkpoint shortcut/../new":       twice,
		"--out dangling --report new.html":                  twice,
		"--out - --json":                                    "both be written to standard output",
		`--set lap.command=["plugin.py"] --out ./plugin.py`: "plugin.py",
	} {
		refuses("savetxt.csv "+args, want).check(t)
	}
	if after, _ := filepath.Glob("*"); !slices.Equal(before, after) {
		t.Errorf("the files were %v, and are %v", before, after)
	}
	solves("savetxt.csv --out /dev/null --report /dev/null").check(t)
	solves("savetxt.csv --out new --report shortcut/../new").check(t)
}

func TestNoOutputReplacesARedirectedFile(t *testing.T) {
	inFolderWith(t, nil)
	in, err := os.Open("savetxt.csv")
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = in.Close() }()
	out, err := os.Create("printed")
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = out.Close() }()
	for _, args := range []string{"solve - --out savetxt.csv", "solve - --report printed", "solve - --json --out printed"} {
		if status := cli.Run(t.Context(), plugins.Registry(), strings.Fields(args), cli.Streams{In: in, Out: out}); status != 2 {
			t.Errorf("%s: exit status %d", args, status)
		}
	}
}
