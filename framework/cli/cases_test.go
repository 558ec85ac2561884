package cli_test

import (
	"context"
	"encoding/json"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/framework/cli"
	"github.com/ccvmin/ccvmin/internal/base/atomicfile"
	"github.com/ccvmin/ccvmin/plugins"
)

// amongCases is inFolderWith, with the inputs that an earlier release got wrong.
func amongCases(t *testing.T, files map[string]string) {
	cases, err := filepath.Abs("testdata/cases")
	if err != nil {
		t.Fatal(err)
	}
	inFolderWith(t, files)
	if err := os.CopyFS(".", os.DirFS(cases)); err != nil {
		t.Fatal(err)
	}
}

func checkEach(t *testing.T, cases ...dataCase) {
	t.Helper()
	for _, c := range cases {
		c.check(t)
	}
}

func resultOf(t *testing.T, args string) (result framework.Result) {
	t.Helper()
	status, stdout, stderr := run(t.Context(), plugins.Registry(), "", args+" --json")
	if err := json.Unmarshal([]byte(stdout), &result); status != 0 || err != nil {
		t.Fatalf("%s: exit status %d, %v\n%s", args, status, err, stderr)
	}
	return result
}

func contentOf(t *testing.T, name string) string {
	t.Helper()
	content, err := os.ReadFile(name)
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

// copyWith writes a file again with one text in place of another, and returns the new name.
func copyWith(t *testing.T, name, old, replacement string) string {
	t.Helper()
	if err := os.WriteFile(replacement+name, []byte(strings.Replace(contentOf(t, name), old, replacement, 1)), 0o666); err != nil {
		t.Fatal(err)
	}
	return replacement + name
}

const isProven = `^Status optimal \(proven`

func TestFarRowsAndLimits(t *testing.T) {
	amongCases(t, nil)
	for _, code := range []string{"1e12", "1e15", "1e20", "1e300"} {
		for _, limit := range []string{"", " --within g=0:10"} {
			solves(copyWith(t, "fill-wide.csv", "1e20", code)+" --pairs 39"+limit, isProven, `^RSS 0.004669`, `^g 4.005`, "!absolute gap").check(t)
		}
	}
	fixed := ""
	for _, column := range "abcdefg" {
		fixed += " --within " + string(column) + "=1:1"
	}
	checkEach(t,
		solves("far999999.csv --pairs 5 --within x=0:5", isProven, `^RSS 0.10927`, `^x 2.0036`),
		solves("far999999.csv --pairs 5", isProven, `^RSS 0.10927`, `^x 2.0036`),
		solves("farrow.csv --pairs 5 --within x=1:3 --node-limit 1000", isProven, `^RSS 0.10927`, `^x 2.0036`),
		solves("far99999.csv --pairs 5 --intercept --node-limit 1000", isProven, `^RSS 0.107$`),
		solves("seven.csv --node-limit 1000"+fixed, isProven, `^RSS 1.02$`),
		solves("dependent2.csv --intercept --pairs 5", `^Region g=-100:100, h=0:0$`),
		solves("code999999.csv --dummies g --intercept --pairs 6 --within g=b=-1e6:1e6 --node-limit 100000", `!^Region .*g=b`),
	)
	const flags = " --dummies g --intercept --pairs 6 --node-limit 1000000"
	coded, empty := resultOf(t, "solve code999999.csv"+flags), resultOf(t, "solve "+copyWith(t, "code999999.csv", "999999", "NA")+flags)
	if coded.Status != empty.Status || coded.RSS != empty.RSS || coded.Nodes > 2*empty.Nodes {
		t.Errorf("with the code: %s at %g after %d nodes; without: %s at %g after %d", coded.Status, coded.RSS, coded.Nodes, empty.Status, empty.RSS, empty.Nodes)
	}
	// This is 0.1² times the 95% point of χ² with 6 degrees of freedom.
	_, stdout, _ := run(t.Context(), plugins.Registry(), "", "ranges fixed-dof.csv --intercept --noise-sd 0.1 --within x=1:1 --within intercept=0:0")
	if !strings.Contains(stdout, "at most 0.1259159 ") {
		t.Errorf("got %s", stdout)
	}
}

func TestEveryFlagThatIsAdvisedIsAccepted(t *testing.T) {
	amongCases(t, map[string]string{
		"gap.csv":    "x,y / 1,2 / NA,14 / 3,6 / 7,4 / 9,18",
		"level.csv":  "x,g,y / 1,a,2 / 2,,4 / 3,b,7 / 7,a,14 / 9,b,19",
		"half.csv":   "x,u,v / 1,2,3 / 2,4, / 3,6,9 / 7,14,21",
		"square.csv": "x,y / 1,9.1 / 1,3 / 1,15 / 1,5.1 / 2,40 / 2,23 / 1,41.2",
	})
	advice := regexp.MustCompile(`--within [^ ]+|--drop-missing|--pairs all`)
	for _, args := range []string{
		"dependent2.csv --intercept --pairs 5", "code999999.csv --dummies g --intercept --pairs 6",
		"square.csv --powers x=3 --intercept --pairs 5", "na.csv --intercept --mismatched auto", "na.csv --move-penalty 1",
		"na.csv", "gap.csv", "gap.csv --pairs 3", "gap.csv --mismatched 0.3", "level.csv --dummies g --mismatched 0.3",
		"half.csv --y u,v --pairs all",
	} {
		_, _, stderr := run(t.Context(), plugins.Registry(), "", "solve "+args)
		flags := advice.FindAllString(strings.ReplaceAll(stderr, "'", ""), -1)
		if len(flags) == 0 {
			t.Errorf("%s advises nothing: %s", args, stderr)
		}
		solves(args+" "+strings.Join(flags, " "), isProven).check(t)
		if strings.Contains(stderr, "--pairs auto") {
			solves(args+" "+strings.ReplaceAll(strings.Join(flags, " "), "--pairs all", "--pairs auto"), "^Evidence").check(t)
		}
	}
}

func TestNoRowOrCellIsMisreadOrLost(t *testing.T) {
	amongCases(t, map[string]string{
		"a.csv":     "id,x / a,1 / b,2 / c,4",
		"tubes.csv": "tube,y / T1,40 / T2, / T3,10",
		"short.csv": "id,x,y / a,1,20 / b,2,77 / c,,10",
	})
	checkEach(t,
		solves("one_gap.csv --x x --carry tube --pairs all --out -", `^,,T2,,2,,$`),
		solves("a.csv tubes.csv --x x --y y --pairs all --out -", `^,,,2,,,T2$`),
		solves("short.csv --x x --pairs all --out -", `^c,,,,,$`, `^,,77,2,,$`),
		solves("hidden_row.xlsx", `warning: .* hidden or filtered out .*: row 6 \(line 7\)`, `^x 8.70`),
		solves("hidden_col.xlsx", `warning: .* column "old" is hidden`),
		solves("hidden_col.xlsx --x x", `!warning: .*hidden`, `^x 10.01`),
		solves("merged_key.xlsx --block site", `2 blocks by site, of 3 rows`, `^x 10.00`),
		solves("typo_A.csv typo_y.csv --block batch --pairs all", `warning: .* block "A\." has no response`),
		solves("typo_y.csv typo_A.csv --block batch --pairs all", `warning: .* block "A\." of typo_A.csv has no design row`),
		solves("digits17.xlsx --x x --carry id --out -", `^2,2\.3,2\.2,19\.9,`, `^3,0\.07,`, `!^.*,.*,2\.2000`),
		solves("digits17.xlsx --x temp --dummies temp", `^temp=1\.1 `),
		solves("sidestat.csv --x x --y y --header yes", `5 rows, with a header`, `^x 10.01`, `!title`),
		solves("sidestat.csv --x x --y y", `5 rows, with a header`),
		solves("carried_formula.xlsx --carry id --out -", `warning: .*column "id": the formula .* has no stored value`, `^1,,10.2,`),
	)
}

func TestDroppedRowsKeepTheirNumbers(t *testing.T) {
	amongCases(t, map[string]string{
		"gaps.csv": "id,x,g,y / a,1,p,8 / b,,q,50 / c,4,p,2 / d,7,p,14 / e,9,,77 / f,11,p,22",
		"a.csv":    "k,x / A,1 / A,2 / A,4 / B,3 / B,7",
		"y.csv":    "k,y / B,14 / B,6 / A,2 / A, / A,8",
		"none.csv": "x,y / 1, / ,2",
	})
	for args, want := range map[string][]int{
		"na.csv --intercept --move-penalty 1": {0, 1, -1, 3, 6, 5, 4, 7},
		"gaps.csv --x x,g --dummies g":        {2, -1, 0, 3, -1, 5},
		"gaps.csv --x x --block g":            {2, -1, 0, 3, -1, 5},
		"gaps.csv --x x --pairs 4":            {2, -1, 0, 3, -1, 5},
		"a.csv y.csv --block k":               {2, -1, 4, 1, 0},
	} {
		args = "solve " + args + " --drop-missing --report r.html --out r.csv --checkpoint run.ckpt"
		_ = os.Remove("run.ckpt")
		resultOf(t, args+" --node-limit 1")
		for _, r := range []framework.Result{resultOf(t, "resume run.ckpt"), resultOf(t, args)} {
			if !r.Certified || !slices.Equal(r.Assignment, want) {
				t.Errorf("%s: %s with %v", args, r.Status, r.Assignment)
			}
		}
	}
	checkEach(t,
		solves("gaps.csv --x x,g --dummies g --drop-missing --out -", `^Dropped 2 rows of 6`, `^Design x, g=p \(`, `^Rows 4, of which 2 get`,
			`warning: .* The first is row 2 \(line 3\)\. .* add --pairs all`, `^e,9,,,,,$`, `^,,,77,5,,$`),
		solves("na.csv --mismatched auto --drop-missing --out -", `^3,,,,,$`, `!add --pairs`),
		solves("far999999.csv --drop-missing", `!ropped|left out`),
		refuses("none.csv --drop-missing", "leaves no row"),
	)
}

func TestTheTableIsWrittenAsItsNameOrTheInputAsks(t *testing.T) {
	amongCases(t, map[string]string{"price.csv": "x,price,y / 1,20.50,8 / 2,3,2 / 4,NA,4 / 7,0.3333333333333333,14"})
	const flags = "semicolons.csv --x x --y y --out "
	checkEach(t,
		solves(flags+"plain.csv", `warning: plain.csv .* Name it .xlsx, or give --keep-dialect`),
		solves(flags+"kept.csv --keep-dialect", `!--keep-dialect`),
		solves(flags+"tabs.tsv"),
		solves(flags+"packed.tsv.GZ"),
		solves("packed.tsv.GZ --x x --y y", `3 rows, with a header`),
		solves(flags+"old.xls", `warning: old.xls gets CSV`),
		solves("price.csv --x x --out price.xlsx", `!gets`),
		refuses(flags+"book.xlsx --keep-dialect", "is for text"),
		refuses("hidden_row.xlsx --out t.csv --keep-dialect", "needs a text file"),
		refuses("price.csv --x x --keep-dialect", "goes with --out"),
	)
	for name, want := range map[string]string{
		"plain.csv": "\n2,Müller,4.1,2,", "kept.csv": "\n2;Müller;4,1;2;4,0", "tabs.tsv": "\n2\tMüller\t4.1\t2\t", "packed.tsv.GZ": "\x1f\x8b",
	} {
		if got := contentOf(t, name); !strings.Contains(got, want) || strings.HasPrefix(got, "\ufeff") != (name == "kept.csv") {
			t.Errorf("%s holds %q", name, got)
		}
	}
	book, err := excelize.OpenFile("price.xlsx")
	if err != nil {
		t.Fatal(err)
	}
	for cell, want := range map[string]string{"B2": "20.50", "B3": "3", "B4": "NA"} {
		shown, _ := book.GetCellValue("Sheet1", cell)
		if kind, _ := book.GetCellType("Sheet1", cell); shown != want || (kind == excelize.CellTypeInlineString) != (want == "NA") {
			t.Errorf("%s shows %q, of type %v", cell, shown, kind)
		}
	}
}

// A meddler makes a folder of a path when the summary is printed, which is after the search and before the table.
type meddler string

func (m meddler) Write(text []byte) (int, error) {
	return len(text), os.MkdirAll(filepath.Join(string(m), "held"), 0o777)
}

func TestATableThatCannotTakeItsPlaceIsKept(t *testing.T) {
	amongCases(t, nil)
	var stderr strings.Builder
	status := cli.Run(t.Context(), plugins.Registry(), []string{"solve", "far99999.csv", "--out", "paired.csv"}, cli.Streams{Out: meddler("paired.csv"), Err: &stderr})
	kept := regexp.MustCompile(`cannot write paired.csv.* the table is kept as (paired-\d+\.csv)`).FindStringSubmatch(stderr.String())
	if status != 1 || kept == nil || !strings.HasPrefix(contentOf(t, kept[1]), "x,y,response_row,") {
		t.Errorf("exit status %d: %s", status, &stderr)
	}
}

// A silence is an input that ends the context when it is read, and never answers.
type silence struct {
	cancel context.CancelFunc
	over   <-chan struct{}
}

func (s silence) Read([]byte) (int, error) {
	s.cancel()
	<-s.over
	return 0, io.EOF
}

func TestAnInterruptEndsTheWaitForInput(t *testing.T) {
	for _, args := range []string{"solve -", "ranges - --max-rss 1", "estimate -", "call"} {
		ctx, cancel := context.WithCancel(t.Context())
		streams := cli.Streams{In: silence{cancel, t.Context().Done()}}
		if status := cli.Run(ctx, plugins.Registry(), strings.Fields(args), streams); status != 130 {
			t.Errorf("%s: exit status %d", args, status)
		}
	}
}

func TestAnInterruptDuringPresolvePrintsTheFitAsGiven(t *testing.T) {
	inFolderWith(t, nil)
	run(t.Context(), plugins.Registry(), "", "generate -m 3000 -n 3 --responses 2 --shuffled 0.3 --out linked.csv")
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	status, stdout, stderr := run(ctx, plugins.Registry(), "", "solve linked.csv --y y1,y2 --mismatched auto")
	if status != 130 || !strings.Contains(stdout, "interrupted (NOT proven") || !strings.Contains(stderr, "stopped during presolve") {
		t.Errorf("exit status %d\n%s%s", status, stdout, stderr)
	}
}

func TestWhatAKilledWriterLeftIsRemoved(t *testing.T) {
	amongCases(t, nil)
	var left []string
	_ = atomicfile.Write("paired.csv", func(io.Writer) error {
		left, _ = filepath.Glob(".ccvmin-*")
		return io.ErrClosedPipe
	})
	if len(left) != 1 || os.WriteFile(left[0], nil, 0o666) != nil {
		t.Fatalf("the writer had %v", left)
	}
	solves("far99999.csv --out paired.csv").check(t)
	if left, _ = filepath.Glob(".ccvmin-*"); len(left) > 0 {
		t.Errorf("%v is still there", left)
	}
}
