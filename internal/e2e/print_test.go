package e2e

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ccvmin/ccvmin/internal/testenv"
)

const awkwardStudy = `
title = "Größe & 100% λ"
[search]
node_limit = 300
[instances]
m = 12
n = [1, 2, 3, 4, 5, 6, 7, 8, 9]
seeds = 5
[[variant]]
name = "λ=0.5"
[[variant]]
name = 'Ωé_ł 中文 Жук \input{x} $#&^~ 😀'
set = { "search.gap" = 0.01, "branch.use" = "strong" }
[[variant]]
name = "AVeryLongNameWithoutAnyPlaceToBreakItWWWWWWWWWWWWMMMMMMMMMMMM"
grid = { "select.use" = ["best-first", "incumbent"], "branch.use" = ["pseudocost", "bisect"], "bound.smooth.passes" = [1, 3], "lap.use" = ["jv", "sort"] }
`

func TestTablesAndFiguresArePrinted(t *testing.T) {
	testenv.NeedFull(t)
	testenv.NeedPrograms(t, "pdflatex", "pdftotext")
	t.Parallel()
	dir := t.TempDir()
	write(t, dir, "s.toml", awkwardStudy)
	run(t, dir, "ccvmin", "study", "run", "s.toml", "--out", "out", "--jobs=2")
	for _, size := range []string{"10pt", "11pt", "12pt"} {
		write(t, dir, "paper.tex", `\documentclass[`+size+`]{article}\usepackage{booktabs}\begin{document}
Table \ref{tab:gr-e-100:time-and-nodes}.\input{out/tables.tex}\end{document}`)
		latex := []string{"pdflatex", "-halt-on-error", "-interaction=nonstopmode", "-no-shell-escape", "paper.tex"}
		run(t, dir, latex...)
		log := run(t, dir, latex...)
		for _, fault := range []string{"Overfull", "too large", "undefined", "multiply"} {
			if strings.Contains(log, fault) {
				t.Fatalf("%s: %s in:\n%s", size, fault, log)
			}
		}
	}
	for file, wants := range map[string][]string{
		"paper.pdf":                     {"Table 1.", "λ=0.5", "U+4E2D", "input{x}"},
		"out/figures/profile-nodes.pdf": {"λ=0.5", "Ωé_ł [U+4E2D][U+6587] Жук"},
	} {
		text := run(t, dir, "pdftotext", file, "-")
		for _, want := range wants {
			if !strings.Contains(text, want) {
				t.Errorf("no %q in %s:\n%s", want, file, text)
			}
		}
	}
}

func write(t *testing.T, dir, name, text string) {
	t.Helper()
	if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}
