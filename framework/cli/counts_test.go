package cli_test

import (
	"strings"
	"testing"
)

func TestTheNumberOfPairsIsChosenOrDoubted(t *testing.T) {
	amongCases(t, map[string]string{"x.csv": "x / 0.31 / 1.77 / 2.05 / 4.93 / 6.12 / 7.48 / 9.66", "y.csv": "y / 3.14 / 11.52 / 12.87 / 26.01 / 47.33 / 51.96 / 80.29"})
	const clocks, ticks = "clock_a.csv clock_b.csv --intercept", "tick_a.csv tick_b.csv --intercept --within t=0.99:1.01 --noise-sd 0.002 --out -"
	checkEach(t,
		solves(clocks+" --pairs all", `warning: 13 pairs have far more evidence than these 14 .*--pairs auto`, `^Evidence .*\(none`),
		solves(clocks+" --pairs auto", isProven, `no choice of 13 pairs`, `^Evidence .*\(strong`, `^Count .*is an estimate`, `^.intercept. 99.99`, `^t 1.000`, "!warning"),
		solves(clocks+" --pairs auto --noise-sd 0.01", isProven, `^Pairs 13,`, "!warning"),
		solves(clocks+" --pairs 13", `^Evidence .*\(strong`, "!^Count", "!warning"),
		solves(ticks+" --pairs all", "warning: the data do not determine the pairing", ",could swap$", "!,firm$"),
		solves(ticks+" --pairs auto", "warning: the data do not determine the pairing", "!,firm$"),
		solves(clocks+" --pairs auto --noise-sd 0.01 --out -", ",firm$"),
		solves("sky_a.csv sky_b.csv --intercept --pairs 10 --config find", `^RSS (0|\S+e-2\d)$`, `^.intercept. 100 `),
		solves("sky_a.csv sky_b.csv --intercept --pairs auto", isProven, `^Pairs 10,`),
		solves("x.csv y.csv --intercept --pairs auto --noise-sd 0.5 --out -", "warning: no number of pairs was found", "!,firm$"),
		solves(clocks+" --pairs auto --report r.html"),
	)
	if !strings.Contains(contentOf(t, "r.html"), "Evidence for each number of pairs") {
		t.Error("the report does not draw the evidence")
	}
}
