package e2e

import (
	"cmp"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/ccvmin/ccvmin/internal/testenv"
)

// blocksOf returns a Markdown file's code in some language, as one script.
func blocksOf(t *testing.T, file, language string) (script string) {
	t.Helper()
	text, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	for _, block := range regexp.MustCompile("(?s)```"+language+"\n(.*?)```").FindAllSubmatch(text, -1) {
		script += string(block[1])
	}
	return script
}

// runBlocks runs the shell commands of a Markdown file, and returns their output.
func runBlocks(t *testing.T, dir, file string) string {
	t.Helper()
	return run(t, dir, "sh", "-ec", blocksOf(t, file, "sh"))
}

var figure = regexp.MustCompile(`-?\d[\d.e+-]*( (ms|s|min)\b)?`)

// wantShown checks that some output has each line of a page's blocks of text, apart from numbers and spacing.
func wantShown(t *testing.T, page, out string) {
	t.Helper()
	form := func(text string) string { return strings.Join(strings.Fields(figure.ReplaceAllString(text, "#")), " ") }
	for line := range strings.Lines(blocksOf(t, page, "text")) {
		if !strings.Contains(form(out), form(line)) {
			t.Errorf("the page shows %q, but the output is:\n%s", line, out)
		}
	}
}

func pages(t *testing.T) []string {
	inFolders, err := filepath.Glob(filepath.Join(checkout, "docs", "*", "*.md"))
	if err != nil || len(inFolders) == 0 {
		t.Fatal("there is no manual: ", err)
	}
	return inFolders
}

func TestThePagesPrintWhatTheyShow(t *testing.T) {
	testenv.NeedUnix(t)
	// Beside that, some must have so many proofs, and say certain things.
	further := map[string]struct {
		proofs int
		want   string
	}{
		"guide/data.md":        {3, ""},
		"guide/checkpoints.md": {2, ""},
		"guide/pairs.md":       {2, `(?s)row 3 \(pixel = 820.4\).*rows 6 \(x = 88, y = 12\), 9 .*rows 3 \(u = 30, v = 41\), 9 `},
		"plugins/tutorial.md":  {2, `(?s)\nmine +5/5 .*bound .* is too high`},
	}
	for _, page := range pages(t) {
		name, script := filepath.Base(filepath.Dir(page))+"/"+filepath.Base(page), blocksOf(t, page, "sh")
		if script == "" {
			continue
		}
		t.Run(name, func(t *testing.T) {
			if strings.Contains(script, "python3") {
				testenv.NeedFull(t)
				testenv.NeedPython(t)
			}
			t.Parallel()
			out := runBlocks(t, t.TempDir(), page)
			wantShown(t, page, out)
			if f := further[name]; len(proven.FindAllString(out, -1)) < f.proofs || !regexp.MustCompile(f.want).MatchString(out) {
				t.Errorf("want %d proofs and %q in:\n%s", f.proofs, f.want, out)
			}
		})
	}
}

func TestThePageOnMATLAB(t *testing.T) {
	t.Parallel()
	page := filepath.Join(checkout, "docs", "guide", "matlab.md")
	wantShown(t, page, run(t, t.TempDir(), octave(t, t.TempDir(), blocksOf(t, page, "matlab"))...))
}

func TestEveryLinkOfTheManualLeadsSomewhere(t *testing.T) {
	link, notInAnchor := regexp.MustCompile(`\]\(([^)#]*)#?([^)]*)\)`), regexp.MustCompile(`[^\pL\d _\n-]`)
	all := pages(t)
	for _, name := range []string{"README.md", "CONTRIBUTING.md", "docs/glossary.md", "docs/releasing.md"} {
		all = append(all, filepath.Join(checkout, name))
	}
	for _, page := range all {
		text, err := os.ReadFile(page)
		if err != nil {
			t.Fatal(err)
		}
		for _, match := range link.FindAllStringSubmatch(string(text), -1) {
			target := filepath.Join(filepath.Dir(page), cmp.Or(match[1], filepath.Base(page)))
			_, err := os.Stat(target)
			content, _ := os.ReadFile(target) // it may be a folder
			headings := strings.Join(regexp.MustCompile(`(?m)^#+ .*\n`).FindAllString(string(content), -1), "")
			anchors := "\n" + strings.ReplaceAll(notInAnchor.ReplaceAllString(strings.ToLower(headings), ""), " ", "-")
			if err != nil || match[2] != "" && !strings.Contains(anchors, "\n-"+match[2]+"\n") {
				t.Errorf("%s has a dead link: %s", page, match[0])
			}
		}
	}
}
