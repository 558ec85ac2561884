package e2e

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/ccvmin/ccvmin/internal/testenv"
)

func TestStudies(t *testing.T) {
	t.Parallel()
	testenv.NeedUnix(t)
	runScripts(t, "study-*")
}

func TestThePaperIsReproduced(t *testing.T) {
	testenv.NeedFull(t)
	runScripts(t, "reproduce")
}

func TestShippedStudiesAreValid(t *testing.T) {
	files, _ := filepath.Glob(filepath.Join(checkout, "configs/studies/*.toml"))
	for _, file := range files {
		if out := run(t, filepath.Join(checkout, "examples"), "ccvmin", "study", "run", file, "--dry-run", "--data=."); !strings.Contains(out, "to do") {
			t.Errorf("%s: %s", file, out)
		}
	}
}

func TestAKilledStudyRepeatsAndLosesNothing(t *testing.T) {
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "s.toml"), []byte("[instances]\nn = 5\nseeds = 60\n[[variant]]\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	stored := func() []string {
		files, _ := filepath.Glob(filepath.Join(dir, "out/runs/*.json"))
		return files
	}
	cmd := exec.Command("ccvmin", "study", "run", "s.toml", "--out", "out")
	if cmd.Dir = dir; cmd.Start() != nil {
		t.Fatal("cannot start")
	}
	eventually(t, "some runs are stored", func() bool { return len(stored()) >= 5 })
	_, _ = cmd.Process.Kill(), cmd.Wait()
	before := map[string]string{}
	for _, file := range stored() {
		data, _ := os.ReadFile(file)
		before[file] = string(data)
	}
	if out := run(t, dir, cmd.Args...); !strings.Contains(out, "60/60") {
		t.Errorf("got %s", out)
	}
	for file, want := range before {
		if got, _ := os.ReadFile(file); string(got) != want {
			t.Errorf("%s was run again", file)
		}
	}
}

func TestAStudyTakesRowsWithoutAPartner(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	const text = `
[[instances]]
m = 20
n = 2
observed = [16, 18]
outliers = 1

[[instances]]
files = ["data.csv"]
pairs = 9
within = ["a1=-9:9"]
shuffle = true

[[variant]]
`
	if err := os.WriteFile(filepath.Join(dir, "s.toml"), []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	run(t, dir, "ccvmin", "generate", "-m", "12", "-n", "2", "--observed", "10", "--out", "data.csv")
	if out := run(t, dir, "ccvmin", "study", "run", "s.toml", "--out", "out"); !strings.Contains(out, "certifies 3 of 3") {
		t.Errorf("got:\n%s", out)
	}
	if _, err := os.Stat(filepath.Join(dir, "out", "figures", "error-by-observed-n2.svg")); err != nil {
		t.Error(err)
	}
	// JSON has no NaN, and the data must count for a run's digest all the same.
	run(t, dir, "ccvmin", "generate", "-m", "12", "-n", "2", "--observed", "10", "--out", "data.csv", "--seed", "2")
	if out := run(t, dir, "ccvmin", "study", "run", "s.toml", "--out", "out", "--dry-run"); !strings.Contains(out, "of which 1 ") {
		t.Errorf("after the file has changed:\n%s", out)
	}
}

// probe loads a report in frames of a phone's and a desktop's width, and writes down what it sees.
const probe = `<body><script>
for (const width of [360, 1200]) {
  const frame = Object.assign(document.createElement("iframe"), {width, src: %q});
  frame.onload = () => {
    const page = frame.contentDocument, images = [...page.images];
    const sound = images.length >= 4 && images.every(i => i.naturalWidth > 0 && i.width >= 300) &&
      page.scripts.length == 0 && page.documentElement.scrollWidth <= width;
    document.body.append("width " + width + (sound ? " is sound. " : " is broken. "));
  };
  document.body.append(frame);
}
</script>`

func TestReportsInABrowser(t *testing.T) {
	testenv.NeedFull(t)
	testenv.NeedPrograms(t, "chromium")
	dir := t.TempDir()
	study := "[instances]\nn = [2, 3]\nsnr = [20, 40]\n[[variant]]\nname = '<script>alert(1)</script>'\nvary = { 'lap.use' = ['auction'] }\n"
	if err := os.WriteFile(filepath.Join(dir, "s.toml"), []byte(study), 0o600); err != nil {
		t.Fatal(err)
	}
	run(t, dir, "ccvmin", "study", "run", "s.toml", "--out", "out")
	run(t, dir, "ccvmin", "solve", generate(t, "-m 20 -n 3"), "--report", "solve.html")
	for _, report := range []string{"out/report.html", "solve.html"} {
		page := filepath.Join(dir, "probe.html")
		if err := os.WriteFile(page, fmt.Appendf(nil, probe, report), 0o600); err != nil {
			t.Fatal(err)
		}
		command := strings.Fields("chromium --headless --disable-gpu --disable-quic --no-first-run --disable-background-networking " +
			"--disable-component-update --disable-sync --allow-file-access-from-files --dump-dom")
		if os.Geteuid() == 0 {
			command = append(command, "--no-sandbox")
		}
		out := run(t, dir, append(command, "--user-data-dir="+filepath.Join(dir, "profile"), "file://"+page)...)
		if len(regexp.MustCompile(`width \d+ is sound`).FindAllString(out, -1)) != 2 {
			t.Errorf("%s: %s", report, out)
		}
	}
}
