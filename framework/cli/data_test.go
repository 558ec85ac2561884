package cli_test

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/ccvmin/ccvmin/plugins"
)

// A dataCase is a run of solve, and patterns for all that it prints. One that starts with ! must not match.
type dataCase struct {
	args   string
	status int
	want   []string
}

func solves(args string, want ...string) dataCase  { return dataCase{args, 0, want} }
func refuses(args string, want ...string) dataCase { return dataCase{args, 2, want} }

func (c dataCase) check(t *testing.T) {
	t.Helper()
	status, stdout, stderr := run(t.Context(), plugins.Registry(), "", "solve "+c.args)
	// The width of a table's columns is not the point.
	text := regexp.MustCompile(` +`).ReplaceAllString(stderr+stdout, " ")
	if status != c.status {
		t.Errorf("%s: exit status %d\n%s", c.args, status, text)
		return
	}
	for _, pattern := range c.want {
		pattern, negated := strings.CutPrefix(pattern, "!")
		if regexp.MustCompile("(?m)"+pattern).MatchString(text) == negated {
			t.Errorf("%s: want a match of %q to be %v in\n%s", c.args, pattern, !negated, text)
		}
	}
}

// inFolderWith goes to a new folder with the sample files and some more, whose lines are divided by slashes.
func inFolderWith(t *testing.T, files map[string]string) {
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS("testdata/files")); err != nil {
		t.Fatal(err)
	}
	t.Chdir(dir)
	for name, content := range files {
		if err := os.WriteFile(name, []byte(strings.ReplaceAll(content, " / ", "\n")+"\n"), 0o666); err != nil {
			t.Fatal(err)
		}
	}
}

func checkAll(t *testing.T, files map[string]string, cases ...dataCase) {
	t.Helper()
	inFolderWith(t, files)
	checkEach(t, cases...)
}

const (
	quiet       = "!warning"
	slope       = `^x 10.01266$`
	twoAndThree = `^a 2.006397\nb 2.998687$`
)

func TestFilesThatWereOnceMisread(t *testing.T) {
	checkAll(t, nil,
		solves("ids.csv --x x --y y --out -", `stay with the design: tube\. .*--carry`, `^1,T30,10.2,`),
		solves("ids.csv --x x --y y --carry tube --out -", quiet, `^1,T10,10.2,2,.*\n2,T20,19.9,3,.*\n4,T40,40,4,.*\n3,T30,30.1,1,`),
		solves("x.csv ids_y.csv --y y --out -", quiet, `^x,y,response_row,y_fitted,y_residual,tube\n1,10.2,.*,T10\n2,19.9,.*,T20\n4,40,.*,T40$`),
		solves("two_keys.csv --x x --block day --block hour --intercept", `^RSS 5$`, `^x 0$`),
		refuses("x.csv y_comma.csv", `y_comma.csv: row 1 \(line 1\): "30,1" may be two columns.*--decimal ','`),
		solves("x.csv y_comma.csv --decimal ,", slope, `^Read y_comma.csv: 5 rows, no header, decimal comma$`),
		solves("de_x.csv de_y.csv --x x", `^x 300$`),
		refuses("thousands.txt", `row 4 \(line 5\), column "y": "1.200" may have .*--decimal`),
		solves("thousands.txt --decimal ,", `^x 300$`),
		solves("mixed.xlsx --decimal ,", `^x 10.00428$`),
		refuses("formula_row.xlsx", `row 10 \(line 11\), column "a": the formula "=A10\+1" has no stored value`),
		refuses("zero_response.xlsx", `row 1 \(line 2\), column "y": the formula .* has no stored value`),
		solves("savetxt.csv --header yes", quiet, `5 rows, with a header`, slope),
		solves("octave_text.mat", `14 rows of arrays`, `^B1 1.499678 2.999357\nB2 -2.00006 -4.00012$`),
		solves("total.csv --x x --intercept", `warning: total.csv: row 6 \(line 7\) looks like a row of totals`),
		solves("x.csv y_sample.csv", `warning: y_sample.csv: column "sample" looks like an index.*--y`),
		solves("years.csv", `^Read years.csv: 6 rows, no header$`, `warning: .*--header yes`),
		solves("years.csv --header yes", quiet, `^2023 10.01266$`),
		solves("case.csv --block site", `warning: .*"north" in row 1 .* "North" in row 2`, `^Blocks 3 blocks by site, of 1 to 2 rows`),
		solves("case.csv --dummies site", `warning: .*"north" in row 1 .* "North" in row 2`),
		solves("sentinel.csv", `warning: sentinel.csv: row 4 \(line 5\), column "y": -999 `),
		solves("dates_A.xlsx dates_y.csv --block day --out -", quiet, twoAndThree, `^2024-03-01,1.7,4.4,16.59,`),
		refuses("twosheets.xlsx", `--sheet "design,resp"`),
		solves("twosheets.xlsx --sheet design,resp", twoAndThree),
		solves("twosheets.xlsx twosheets.xlsx --sheet 1 --sheet 2", twoAndThree),
		solves("hiddensheet.xlsx", `12 rows`, `^a 2\nb 1$`),
		solves("pct.csv", `1.7% is 0.017`, `^a 200.6397$`),
		refuses("units.csv", `line 2 looks like a row of units: give --skip-units`),
		solves("units.csv --skip-units", quiet, slope),
		solves("namibia.csv --block country", `!warning: namibia`, `^Blocks 2 blocks by country, of 6 rows$`),
		solves("hash_labels.csv --x a,b", quiet, twoAndThree),
		refuses("known_blank.csv --block id --intercept", `row 3 \(line 4\), column "id": .*--blank-block`, "!response"),
		solves("known_blank.csv --block id --intercept --blank-block", `^\(intercept\) 1\nx 2$`),
	)
}

func TestTheDecimalMarkIsSettledForAllFiles(t *testing.T) {
	checkAll(t, map[string]string{
		"points.csv":   "x / 1.0 / 2.0 / 4.0 / 3.0 / 7.0",
		"commas.csv":   "y;z / 30,1;1 / 10,2;1 / 19,9;1 / 40;1 / 70,1;1",
		"fixed.csv":    "y / 3.010 / 1.020 / 1.990 / 4.000 / 7.010",
		"grouped.tsv":  "y\tz / 3,010\t1 / 1,020\t1 / 1,990\t1 / 4,000\t1 / 7,010\t1",
		"spaces.txt":   "1 301,0 / 2 102,0 / 4 199,0 / 3 400,0 / 7 701,0",
		"eighths.csv":  "x,y / 1,1.125 / 2,2 / 3,3.375",
		"someSign.csv": "x,y / 1%,1 / 0,2 / 3,3",
	},
		solves("points.csv commas.csv --y y", quiet, slope),
		solves("points.csv fixed.csv", quiet, `^x 1.001266$`),
		solves("x.csv fixed.csv", `warning: fixed.csv: "3.010" .* was read with a decimal mark`, `^x 1.001266$`),
		refuses("de_x.csv fixed.csv --x x", `"3.010" may have .*--decimal ',\.'`),
		solves("de_x.csv fixed.csv --x x --decimal ,.", quiet, `^x 0.9920249$`),
		solves("de_x.csv de_y.csv --x z", `de_y.csv: 5 rows, with a header, decimal comma`),
		solves("de_x.csv grouped.tsv --x x --y y", quiet, `^x 0.9920249$`),
		refuses("points.csv grouped.tsv --y y", `"3,010" may have`),
		refuses("y_comma.csv x.csv", `"30,1" may be two columns`),
		refuses("x.csv y_comma.csv --y 1", `"30,1" may be two columns`),
		solves("x.csv y_comma.csv --y 2", `^Response V2$`),
		solves("x.csv y_comma.csv --decimal .", `^Response V1, V2$`),
		solves("points.csv y_comma.csv", `warning: .*"30,1" was read as two columns.*--decimal '\.,'`),
		solves("points.csv y_comma.csv --decimal .,", quiet, slope),
		solves("spaces.txt", `^V1 100.1266$`),
		solves("eighths.csv --x x", quiet, `^x 1.089286$`),
		solves("mixed.xlsx", `^x 10.00428$`),
		refuses("someSign.csv", `row 3 .* "3" has no percent sign, but "1%"`),
		refuses("ids.csv --decimal ,.", `two values only with two files`),
	)
}

func TestWhatIsProbablyNotDataGetsAWarning(t *testing.T) {
	checkAll(t, map[string]string{
		"sum.csv":      "x,y / 1,30.1 / 2,10.2 / 4,19.9 / 3,40 / 10,100.2",
		"mean.csv":     "x,y / 2.5,25.05 / 1,30.1 / 2,10.2 / 4,19.9 / 3,40",
		"subtotal.csv": "k,x,y / a,1,30.1 / b,2,10.2 / Subtotal,3,40.3 / c,4,19.9 / d,3,40",
		"blanks.csv":   "k,x,y / a,1,30.1 / b,2,10.2 / c,4,19.9 / Total,,60.2",
		"sumX.csv":     "x / 1 / 2 / 4 / 3 / 10",
		"sumY.csv":     "y / 30.1 / 10.2 / 19.9 / 40 / 100.2",
		"longY.csv":    "y / 30.1 / 10.2 / 19.9 / 40 / 70.1 / 170.3",
		"gapY.csv":     "y / 30.1 /  / 19.9 / 40 / 70.1",
		"codeX.csv":    "x,y / 1,30.1 / 9999,10.2 / 4,19.9 / -99,40 / 7,70.1",
		"near.csv":     "x,y / 1,99 / 2,20 / 4,60 / 3,81 / 7,45",
		"shuffled.csv": "sample,y / 13,30.1 / 11,10.2 / 12,19.9 / 14,40 / 15,70.1",
		"last.csv":     "x,y,line / 1,30.1,1 / 2,10.2,2 / 4,19.9,3",
		"accents.csv":  "k,x,y / caf\u00e9,1,2 / cafe\u0301,2,4 / b,3,6.1",
		"spaces.csv":   "k,x,y / New York,1,2 / NewYork,2,4 / b,3,6.1",
		"values.csv":   "k,x,y / 1.5,1,2 / 1.50,2,4 / 2,3,6.1",
		"fromR.csv":    "k,x,y / north,1,2 / NA,2,4 / south,3,6.1",
		"numbers.csv":  "k,x,y / 1,1,2 / NA,2,4 / 2,3,6.1",
	},
		solves("sum.csv", `row 5 \(line 6\) looks like a row of totals`),
		solves("mean.csv", `row 1 \(line 2\) looks like a row of totals or means`),
		solves("subtotal.csv --x x", `row 3 \(line 4\) looks like a row of totals`),
		refuses("blanks.csv --x x", `looks like a totals row: delete it`),
		solves("sumX.csv sumY.csv", `sumX.csv: row 5 .* totals`, `sumY.csv: row 5 .* totals`),
		solves("sumX.csv ids_y.csv --y y", `!totals`),
		refuses("x.csv longY.csv", `row 6 \(line 7\) of longY.csv looks like a totals row`),
		refuses("x.csv gapY.csv", `gapY.csv: line 3 was empty`),
		solves("codeX.csv", `column "x": 9999 lies far`, `column "x": -99 lies far`),
		solves("near.csv", `!missing value`),
		solves("x.csv shuffled.csv", `"sample" looks like an index`),
		solves("x.csv shuffled.csv --y sample,y", `!index`),
		solves("last.csv", `"line" looks like an index`),
		solves("accents.csv --block k", `"caf\\u00e9" in row 1 .* "cafe\\u0301" in row 2`),
		solves("spaces.csv --block k", `"New York" in row 1 .* "NewYork" in row 2`),
		solves("values.csv --block k", `"1.5" in row 1 .* "1.50" in row 2`),
		solves("fromR.csv --block k", `NA was taken for a label`),
		refuses("numbers.csv --block k", `missing \(NA\).*--blank-block`),
		solves("dates_A.xlsx", `column "day" holds dates .* 2024-03-01 is 45352`),
		solves("ids.csv --x x --seed 1 --seed 2", `warning: --seed is given more than once: "2" replaces "1"`),
		solves("ids.csv --x x --seed 1 --seed 1 --set search.gap=0.1 --set lap.use=jv", quiet),
	)
}

func TestKeysDummiesAndPowers(t *testing.T) {
	checkAll(t, map[string]string{
		"sites.csv":  "x,site,y / 1,p,16 / 2,p,12 / 3,p,14 / 1,q,30 / 5,q,24 / 2,q,22",
		"comma.csv":  `"a,b",c,x,y / "1, 2",3,1,4 / 1,"2, 3",2,2`,
		"left.csv":   "day;dose;site;x / 1.3.2024;1,5;Ko\u0308ln;1 / 1.3.2024;2;Ko\u0308ln;2 / 2.3.2024;2;Bonn;4",
		"right.csv":  "site,dose,day,y / Bonn,2.0,2024-03-02 00:00:00,2 / K\u00f6ln,2.0,2024-03-01,8 / K\u00f6ln,1.50,2024-03-01,4",
		"slash.csv":  "day,y / 01/03/2024,1 / 01/03/2024,2 / 02/03/2024,3",
		"zerosX.csv": "k,x / 07,1 / 7,2",
		"zerosY.csv": "k,y / 007,1 / 7,2",
		"wholeX.csv": "k,x / 7,1 / 7.0,2",
		"twoX.csv":   "k,x / 07,1 / 007,2",
		"twoY.csv":   "k,y / 7,1 / 7,2",
		"cubic.csv":  "t,z,y / 0,1,78 / 1,5,11 / 2,2,1 / 3,9,2 / 4,4,199 / 5,7,36 / 6,3,130 / 8,8,465",
		"huge.csv":   "x,y / 1e200,1 / 2e200,2",
	},
		solves("sites.csv --block site --dummies site", `^Design x, site=p, site=q \(no`, `^x 2\nsite=p 10\nsite=q 20$`),
		solves("sites.csv --x x --block site --dummies site --intercept", `^\(intercept\) 10\nx 2\nsite=q 10$`),
		solves("two_keys.csv --block day,hour --intercept", `^Blocks 4 blocks by day, hour, of 1 row$`, `^RSS 5$`),
		solves("comma.csv --block a,b --block c", `^Blocks 2 blocks`, `^RSS 7.2$`),
		solves("left.csv right.csv --block day,dose,site --out -", `^Blocks 3 blocks`, `,1,4,3,.*\n.*,2,8,2,.*\n.*,4,2,1,`),
		refuses("left.csv slash.csv --block day --x x", `only the latter has "01/03/2024".*2024-03-01`),
		solves("zerosX.csv zerosY.csv --block k", `^Blocks 2 blocks`),
		solves("wholeX.csv twoY.csv --block k", `^Blocks 1 block `, `!different labels`),
		refuses("twoX.csv twoY.csv --block k", `block "007" of column "k" has 1 rows`),
		refuses("ids.csv --x x --blank-block", `goes with --block`),
		solves("cubic.csv --powers t=3 --intercept", `^Design t, t\^2, t\^3, z, and an intercept$`),
		solves("ids.csv --x x --powers x=2 --json", `"columns":\["x","x\^2"\]`),
		refuses("cubic.csv --powers t", `COLUMN=DEGREE`),
		refuses("cubic.csv --powers t=21", `from 1 to 20`),
		refuses("cubic.csv --powers y=2", `not a numeric design column`),
		refuses("cubic.csv --powers t=2 --powers T=3", `names "t" twice`),
		refuses("huge.csv --powers x=2", `huge.csv: column "x" reaches 2e\+200.*rescale`),
	)
}

func TestAdviceFitsTheFault(t *testing.T) {
	const rows = "1,30.1 / 2,10.2 / 4,19.9 / 3,40 / 7,70.1"
	wide := strings.Repeat("1.5,", 10_000) + "2"
	checkAll(t, map[string]string{
		"wide.csv":    wide + " / " + wide,
		"details.csv": "Instrument,XR-2 / Date,2024-03-01 / Runs,12 /  / x,y / " + rows,
		"long.csv":    strings.Repeat("Setting: on / ", 300) + "x,y / " + rows,
		"sizes.txt":   "5 2 0 / " + strings.ReplaceAll(rows, ",", " "),
		"y.csv":       "Gain,2 / k,y / a,30.1 / b,10.2 / c,19.9 / d,40 / e,70.1",
		"again.csv":   "x,y / 1,2 / 2,4 / x,y / 3,6",
		"short.csv":   "a,b,y / 1,2 / 3,4,5 / 6,7,8",
		"typo.csv":    "k,y / p,five / p,2 / p,3",
		"subset.txt":  "x y / 9 1 30.1 / 2 2 10.2 / 5 4 19.9 / 6 3 40 / 1 7 70.1",
		"subset.csv":  "x,y / 9,1,30.1 / 2,2,10.2 / 5,4,19.9 / 6,3,40 / 1,7,70.1",
		"city.txt":    "k x y / 1 Bonn 1 2 / 2 New York 2 4 / 3 Rome 3 6",
		"split.csv":   "x,y / 1,30,1 / 2,10,2 / 4,19,9",
		"money.csv":   "x,y / 1,2 / 2,$4",
		"hashes.csv":  "lot,x,y / #A7,1,30.1 / B1,2,10.2 / B2,4,19.9 / B3,3,40 / B4,7,70.1",
		"null.json":   `{"fits": [{"coefficients": [null]}]}`,
		"text.json":   `{ / "assignment": ["1"]}`,
	},
		refuses("wide.csv", `line 1 has more than the limit of 10000 columns`, `!--`),
		refuses("details.csv", `give --skip 4$`, `!units`),
		refuses("details.csv --y y", `give --skip 4$`),
		solves("details.csv --skip 4", quiet, slope),
		refuses("long.csv", `give --skip 300$`),
		refuses("sizes.txt", `give --skip 1$`),
		refuses("x.csv y.csv --y y", `give --skip 0,1$`),
		solves("x.csv y.csv --y y --skip 0,1", quiet, slope),
		solves("x.csv y.csv --y 2 --skip 0,2 --header yes,no", quiet, slope),
		refuses("again.csv", `line 4.* repeats the header`),
		refuses("short.csv", `row 1 \(line 2\) has 2 cells`, `!--skip`),
		refuses("typo.csv --dummies k --skip-units", `"five" is not a number`, `!--skip`),
		solves("subset.txt", `R's row names`, slope),
		solves("subset.csv", `R's row names`, slope),
		refuses("city.txt --x x", `quote each text`, `!decimal`),
		refuses("split.csv", `the header on line 1 has 2 cells.* needs quotes`),
		refuses("money.csv", `"\$4" is not a number; .*currency`),
		refuses("x.csv ids_y.csv", `"T30" is not a number; choose the responses with --y`),
		refuses("ids.csv", `"T30" is not a number; .*--x.*--dummies.*--carry`),
		solves("hashes.csv --x x", `line 2 was marked as a comment.*--comments no`),
		solves("hashes.csv --x x --comments no", quiet, slope),
		refuses("ids.csv --x x --start null.json", `null.json has null for entry 1 of its coefficients`),
		refuses("ids.csv --x x --start text.json", `text.json .* line 2: assignment cannot take this string`),
	)
}

func TestTheSummaryOpensWithWhatWasRead(t *testing.T) {
	checkAll(t, map[string]string{"d.csv": "id;site;note;x;y / a;p;;1,5;3 / b;p;;2;4,1 / c;q;?;4;8"},
		solves("d.csv --x x --block site --carry id --intercept", `\ARead d.csv: 3 rows, with a header, decimal comma\nResponse y\n`+
			`Design x, and an intercept\nBlocks 2 blocks by site, of 1 to 2 rows \(1 of one row\)\nCarried id\nNot used note\n\nStatus `),
	)
	for _, command := range []string{"estimate savetxt.csv", "ranges savetxt.csv --max-rss 1"} {
		if _, stdout, _ := run(t.Context(), plugins.Registry(), "", command); !strings.Contains(stdout, "savetxt.csv: 5 rows") {
			t.Errorf("%s printed %s", command, stdout)
		}
	}
}
