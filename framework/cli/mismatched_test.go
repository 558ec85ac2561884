package cli_test

import (
	"os"
	"strings"
	"testing"
)

func TestFilesThatAreMostlyRight(t *testing.T) {
	const file = "mostly_right.csv --intercept "
	checkAll(t, map[string]string{"two.csv": "x,u,v / 1,2,-1 / 2,4.1,-2 / 3,10,-5 / 4,8,-4.1 / 5,6,-3 / 6,12,-6 / 7,14.1,-7 / 8,16,-8"},
		solves(file+"--mismatched 0.15", quiet, `no pairing beats this objective`, `^Mismatched 15% \(as you said\)$`,
			`^Coefficient Averaged As given Repaired$`, `^b 2.[5-9]\d+ 2.61419 2.61419$`, `^Use the averaged`, `of which 0 get`),
		solves(file+"--mismatched 15% --json", `"moved":0,"move_penalty":\d.*"as_given":{"rss":250.8.*"averaged":{"fits":.*"noise_sd":\d.*"mismatched":0.15}`),
		solves(file+"--mismatched auto --out -", `^a,b,y,response_row,y_fitted,y_residual,probability_right$`, `^12,5,27,5,.*,0.[5-8]\d*$`, `^58,3,129,3,.*,(1|0.999\d)$`, `% \(estimated`),
		solves(file+"--move-penalty 20", proven, `for each moved row 20\)$`, `of which 2 get`, `^Coefficient Repaired As given$`, `^b 3.0[78]\d+ 2.61419$`),
		solves(file+"--move-penalty 20 --json", `"assignment":\[0,1,2,3,7,5,6,4,8,9,10,11\]`, `"moved":2,`, "!averaged"),
		solves(file+"--mismatched auto --config find", `the heuristics have stalled`, `^Use the averaged`),
		solves(file, `\Awarning: the rows as given fit far better.*--mismatched`, `of which 10 get`),
		solves(file+"--json", `"code":"mostly_paired"`, `!"objective"`, `!"moved"`, `!"stall"`),
		solves("two.csv --y u,v --mismatched 0.2", proven, `of which 2 get`, `^Coefficient of v Averaged As given Repaired\nx -1.00\d+ -0.98`),
		solves("preset_refit.csv --intercept --config l1", `^Coefficient Own estimate Refit$`, `^x 0.93\d+ 1.54\d+$`),
		solves("preset_refit.csv --intercept --config pseudolikelihood", `^Coefficient Own estimate Refit$`),
		solves("unrelated.csv --intercept --json", `"code":"shape_only"`),
		solves("unrelated.csv --intercept --mismatched 0.1", `warning: the rows as given fit no better than a random order`),

		refuses(file+"--mismatched 15", `--mismatched takes auto, or a share .* not "15"`),
		refuses(file+"--mismatched 0", `above 0 and below 1`),
		refuses(file+"--mismatched NaN", `above 0 and below 1`),
		refuses(file+"--move-penalty=-1", `--move-penalty takes a number from 0`),
		refuses(file+"--move-penalty inf", `--move-penalty takes a number from 0`),
		refuses(file+"--mismatched 0.1 --pairs 11", `--pairs does not go with them`),
		refuses(file+"--mismatched 0.1 --noise-sd 1 --out -", `probability of being right instead`),
		refuses(file+"--mismatched 0.1 --config l1", `ub-l1: it does not serve a penalty`),
	)
}

func TestTheReportAndACheckpointKeepTheAveragedFit(t *testing.T) {
	const args = "mostly_right.csv --intercept --checkpoint run.ckpt --mismatched "
	checkAll(t, nil,
		solves(args+"0.15 --node-limit 2", `^Status node_limit`),
		refuses(args+"0.2", `holds a search on other data`),
		solves(args+"0.15 --report r.html --out -", `going on from`, proven, `^Use the averaged`, `probability_right`),
	)
	if page, err := os.ReadFile("r.html"); !strings.Contains(string(page), "Use the averaged coefficients") {
		t.Errorf("%v: %.300s", err, page)
	}
}
