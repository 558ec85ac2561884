package tomlfile_test

import (
	"strconv"
	"strings"
	"testing"

	"github.com/ccvmin/ccvmin/internal/config/tomlfile"
)

const document = `# a comment with [ and "
title = """
[[variant]]
name = "in a string"
"""
search.gap = 0.1

[[variant]]
name = 'first ] #'
vary = { bound = [[{ use = "a" }], [{ use = "b" }]] }

[variant.set]
"lap.use" = "jv"

[[variant]]
name = "second \" ["
list = [
  1, # ]
  2,
]

[variant.set]
"lap.use" = "sort"
time = 12:00:00
day = 2024-01-02`

func TestEveryValueKnowsItsLine(t *testing.T) {
	for _, ending := range []string{"\n", "\r\n"} {
		root, err := tomlfile.Parse("f", []byte(strings.ReplaceAll(document, "\n", ending)))
		if err != nil {
			t.Fatal(err)
		}
		for path, want := range map[string]string{
			"search":                   "f:6 {gap=0.1}",
			"variant/0/name":           `f:9 "first ] #"`,
			"variant/0/vary/bound/1/0": `f:10 {use="b"}`,
			"variant/0/set":            `f:12 {lap.use="jv"}`,
			"variant/1/list/1":         "f:17 2",
			"variant/1/set/lap.use":    `f:23 "sort"`,
			"variant/1/set/time":       `f:24 "12:00:00"`,
			"variant/1/set/day":        `f:25 "2024-01-02"`,
		} {
			node := root
			for step := range strings.SplitSeq(path, "/") {
				if i, err := strconv.Atoi(step); err == nil {
					node = node.List[i]
				} else {
					node = node.Table[step]
				}
			}
			if got := node.Place + " " + node.String(); got != want {
				t.Errorf("%s is %s, want %s", path, got, want)
			}
		}
	}
}

func TestFaultsNameTheirPlaceAndCause(t *testing.T) {
	for text, want := range map[string]string{
		"[lap]\nuse = auction":                   `f:2:7: text needs quotes: write "auction"`,
		"[lap]\r\nuse = auction\r\n":             `f:2:7: text needs quotes: write "auction"`,
		"use = first-fit # why\n":                `f:1:7: text needs quotes: write "first-fit"`,
		"use = “auction”":                        `f:1:7: text needs quotes: write "auction"`,
		"time_limit = 30s":                       `f:1:14: text needs quotes: write "30s"`,
		"time = 1-12:00:00":                      `f:1:8: text needs quotes: write "1-12:00:00"`,
		"title = My study":                       `f:1:9: text needs quotes: write "My study"`,
		"bound = [{ use = envelope }]":           `f:1:18: text needs quotes: write "envelope"`,
		"command = [\"python3\", my.py]":         `f:1:23: text needs quotes: write "my.py"`,
		"files = [\n  a.csv,\n]":                 `f:2:3: text needs quotes: write "a.csv"`,
		"tighten = False":                        "f:1:11: write false in lower case",
		"[lap]\nuse auction":                     "f:2:5: expected '.' or '='",
		"\ngap = 0,001":                          "f:2:8: expected a top-level item to end",
		"a = 1\nb =\nc = 2":                      "f:2:4: expected value",
		"a = 1\nb = \"open\nc = 2":               "f:2:",
		"a = \"\"\"\n\n\\q\"\"\"":                "f:3:",
		"a = 1\n\na = 2":                         "f:3:1: Key 'a' has already been defined",
		"a = " + strings.Repeat("{a = ", 10_000): "f:1: brackets are nested",
		// The library takes these, and drops one of the values.
		"lap.use = 'jv'\nlap = 3":    "f:2: key lap is defined twice",
		"\nset = { a.b = 1, a = 2 }": "f:2: key set.a is defined twice",
	} {
		if _, err := tomlfile.Parse("f", []byte(text)); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%.50q:\n got %v\nwant %s", text, err, want)
		}
	}
}

func TestAValueIsTOMLOrABareWord(t *testing.T) {
	for text, want := range map[string]string{
		"auction": `"auction"`, "30s": `"30s"`, "1e6": "1e+06", "12:00:00": `"12:00:00"`, "1\nother = 2": `"1\nother = 2"`,
		`[{use="a"}]`: `[{use="a"}]`, "[]": "[]",
	} {
		if node, err := tomlfile.ParseValue("here", text); err != nil || node.String() != want || node.Place != "here" {
			t.Errorf("%q gave %v, %v; want %s", text, node, err, want)
		}
	}
}
