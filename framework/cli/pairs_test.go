package cli_test

import (
	"os"
	"strings"
	"testing"

	"github.com/ccvmin/ccvmin/plugins"
)

const (
	calibrated = `^\(intercept\) 400\npx 0.5$`
	oneAndTwo  = `^\(intercept\) 1\nx 2$`
	proven     = `^Status optimal \(proven`
)

func TestRowsWithoutAPartner(t *testing.T) {
	checkAll(t, nil,
		solves("peaks.csv lines.csv --intercept --pairs all", proven, calibrated, `^Pairs 5, of 5 design rows and 8 responses$`,
			`^Design left out none\nResponses left out rows 2 \(nm = 436\), 5 \(nm = 579\), 7 \(nm = 656\)$`),
		solves("spurious.csv --intercept --pairs 7", `no choice of 7 pairs`, calibrated, `^Design left out row 2 \(px = 35\)\nResponses left out row 5 \(nm = 487\)$`),
		solves("spurious.csv --intercept", `warning: the response in row 5 .*--pairs 7`),
		solves("missing_y.csv --intercept --pairs all", proven, oneAndTwo, `4 responses \(and 1 empty\)`, `^Design left out row 2 \(x = 2\)$`),
		solves("missing_y.csv --intercept --pairs all --json", `"assignment":\[2,-1,4,0,3\],"left_out":{"rows":\[1\],"responses":\[\]}`),
		solves("stars_a.csv stars_b.csv --intercept --pairs all", proven, `^\(intercept\) 5 1$`, `row 3 \(u = 40, v = 40\)$`),
		solves("blk_a.csv blk_b.csv --intercept --block batch --pairs all", proven, oneAndTwo, `^Pairs 4,`),
		solves("ladder.csv --intercept", `warning: the data do not determine`),
		solves("ladder.csv --intercept --within x=0:", quiet, `^Within x=0:$`, `within the limits, no pairing`, `^x 2.01034$`),

		refuses("peaks.csv lines.csv", `peaks.csv has 5 rows but lines.csv has 8.*--pairs all`),
		refuses("missing_y.csv", `row 2 \(line 3\), column "y": the cell is empty.*--pairs all`),
		refuses("blk_a.csv blk_b.csv --block batch", `block "p" .* has 3 rows in blk_a.csv but 2 in blk_b.csv.*--pairs all`),
		refuses("missing_y.csv --pairs 5", `5 pairs are asked for, but the rows allow at most 4`),
		refuses("missing_y.csv --pairs 0", `--pairs takes all, or a whole number`),
		refuses("missing_y.csv --pairs all --config l1", `ub-l1: it does not serve rows without a partner`),
	)
}

func TestEmptyResponsesKeepTheirRowNumbers(t *testing.T) {
	const numbered = `^1,3,4,.*\n2,,,.*\n4,9,5,.*\n7,15,1,.*\n11,23,3,`
	checkAll(t, map[string]string{
		"a.csv":       "x / 1 / 2 / 4 / 7 / 11",
		"blank.csv":   "y / 15 /  / 23 / 3 / 9 /  / ",
		"quoted.csv":  `y / 15 / "" / 23 / 3 / 9`,
		"na.csv":      "y / 15 / NA / 23 / 3 / 9",
		"ids.csv":     "y,id / 15,a / , /  / 23,b / 3,c / 9,d",
		"bare.csv":    " / 3 / 9 / 15 / 23",
		"percent.csv": "y / 1500% /  / 2300% / 300% / 900%",
		"half.csv":    "u,v / 1,2 / 3, / 5,6",
		"none.csv":    "x,y / 1, / 2,",
		"lists.csv":   "px,nm / 20,410 / 174,436 / 292,487 / 430,546 / 614,579 / ,615 / ,656 / ,707",
		"hole.csv":    "x,y / 1,2 / ,4 / 3,6",
	},
		solves("a.csv blank.csv --intercept --pairs all --out -", numbered, "!passed over"),
		solves("a.csv quoted.csv --intercept --pairs all --out -", numbered),
		solves("a.csv na.csv --intercept --pairs all --out -", numbered),
		solves("a.csv ids.csv --y y --intercept --pairs all --out -", numbered, `^7,15,1,.*,a$`),
		solves("a.csv percent.csv --intercept --pairs all --out -", numbered),
		solves("a.csv bare.csv --intercept --pairs all --out -", `^1,3,2,`),
		solves("lists.csv --intercept --pairs all --out -", calibrated, `^Pairs 5, of 5 design rows and 8`, `^614,707,8,.*\n,436,2,,\n,579,5,,\n,656,7,,$`),
		refuses("a.csv half.csv --pairs all --decimal .", `half.csv: row 2 \(line 3\) has only one of the responses "u" and "v"`),
		refuses("none.csv --pairs all", `column "y" has no value in any row`),
		refuses("hole.csv --pairs all", `row 2 \(line 3\), column "x": the cell is empty`),
	)
}

func TestTheTableAndTheReportShowBothSides(t *testing.T) {
	checkAll(t, map[string]string{
		"near.csv":   "x,y,tube / 1,2,A / 1.01,50,B / 4,8,C / 7,14,D / 11,22.1,E",
		"spelt.csv":  "batch,y / p,9 / p,3 / Q,23 / p,5",
		"fields.csv": "u,v / 1,2 / 3,1 / 2,7",
	},
		solves("blk_a.csv blk_b.csv --intercept --block batch --pairs all --out -",
			`^batch,x,y,response_row,y_fitted,y_residual\np,1,3,2,.*\np,2,,,[45][.0-9]*,\n(.*\n){3}q,,19,5,,$`),
		solves("near.csv --carry tube --pairs 4 --noise-sd 0.1 --out -", `^1,A,2,1,.*,could swap\n1.01,,,,[.0-9]+,,\n4,C,8,3,.*,firm$`, `^,B,50,2,,,$`),
		solves("blk_a.csv spelt.csv --block batch --pairs all", `warning: blk_a.csv: block "q" has no response, and block "Q" of spelt.csv`),
		solves("spurious.csv --intercept --pairs 7 --report r.html --out o.xlsx"),
		solves("o.xlsx --x px --y nm --intercept --pairs 7", calibrated),
	)
	report, err := os.ReadFile("r.html")
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{"Design rows left out", "Responses left out", "487"} {
		if !strings.Contains(string(report), want) {
			t.Errorf("the report lacks %q", want)
		}
	}
}

func TestLimitsNameTheirCoefficients(t *testing.T) {
	checkAll(t, map[string]string{
		"sites.csv": "site,x,y / a,1,2.1 / a,2,4 / a,4,8.2 / a,7,13.9 / a,9,18 / b,3,16",
	},
		solves("ladder.csv --intercept --within X=:-1", `^x -2.009574$`),
		solves("ladder.csv --intercept --within 1=2.5:2.5", `^x 2.5$`),
		solves("ladder.csv --intercept --within x=0: --within intercept=:90", `^\(intercept\) 90$`, `^Within x=0:, intercept=:90$`),
		solves("ladder.csv --intercept --within x=0: --powers x=2 --within x^2=0.001:1", `^x\^2 0.001$`),
		solves("stars_a.csv stars_b.csv --intercept --pairs all --within u~x=0.9:1.1 --within v~x=-0.1:0.1", proven, `^\(intercept\) 5 1$`),
		solves("sites.csv --dummies site --intercept --pairs 5",
			`^Status optimal_in_region \(NOT proven`, `^Region site=b=-\d+:\d+$`, `^Lower bound 0$`, `warning: .* --within site=b=-\d+:\d+ makes the result a proof`),
		solves("sites.csv --dummies site --intercept --pairs 5 --json", `"region":\[{"response":"y","column":"site=b","lower":-\d+,"upper":\d+}\]`),
		solves("sites.csv --dummies site --intercept --pairs 5 --within site=b=-50:50", proven),
		refuses("ladder.csv --within x", `--within takes COLUMN=LOW:HIGH.* not "x"`),
		refuses("ladder.csv --within x=1", `--within takes`),
		refuses("ladder.csv --within x=1,5:2", `--within takes`),
		refuses("ladder.csv --within x=nan:", `--within takes`),
		refuses("ladder.csv --within x=2:1", `allow no value`),
		refuses("ladder.csv --within y=0:", `no design column "y"`),
		refuses("ladder.csv --within intercept=0:", `the fit has no intercept`),
	)
}

func TestAStartTakesItsInterceptLast(t *testing.T) {
	const onlyTheStart = "peaks.csv lines.csv --intercept --pairs all --set heuristic=[] --node-limit 1 --start-coefficients "
	checkAll(t, nil,
		solves(onlyTheStart+"0.5,400", calibrated),
		solves(onlyTheStart+"0.5", "!"+calibrated),
	)
}

func TestTheOtherCommandsTakePairs(t *testing.T) {
	inFolderWith(t, nil)
	for _, step := range [][2]string{
		{"generate -m 30 -n 2 --observed 26 --outliers 2 --out g.csv --truth t.json", ""},
		{"solve g.csv --pairs 24 --known t.json", "26 responses (and 4 empty)"},
		{"estimate g.csv --pairs 24 --within a1=-9:9", "nodes"},
		{"ranges g.csv --pairs 24 --noise-sd 0.02", "Proven lower"},
		{"solve g.csv --pairs 24 --within a1=:9 --checkpoint c.ckpt --node-limit 5", "node_limit"},
		{"split c.ckpt --parts 1 --out parts", ""},
		{"resume parts/part-1.ckpt", "part_finished"},
		{"merge parts", "no choice of 24 pairs"},
		{"solve g.csv --pairs 24 --within a1=:9 --checkpoint c.ckpt", "going on from"},
	} {
		if status, stdout, stderr := run(t.Context(), plugins.Registry(), "", step[0]); status != 0 || !strings.Contains(stdout+stderr, step[1]) {
			t.Errorf("%s: status %d, want %q in\n%s%s", step[0], status, step[1], stdout, stderr)
		}
	}
	refuses("g.csv --pairs 23 --within a1=:9 --checkpoint c.ckpt", "other data").check(t)
	refuses("g.csv --pairs 24 --checkpoint c.ckpt", "other data").check(t)
}
