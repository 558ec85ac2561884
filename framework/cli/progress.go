package cli

import (
	"fmt"
	"os"
	"strings"
	"time"

	"golang.org/x/term"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/base/display"
)

// A progress line is redrawn in place on a terminal. Elsewhere it is printed
// ever less often, so that a long run leaves a short log.
type progress struct {
	app             *app
	quiet, terminal bool
	began           time.Time
	due             time.Duration
	drawn           int // characters on the terminal's last line
}

func (a *app) newProgress(quiet bool) *progress {
	terminal := term.IsTerminal(int(os.Stderr.Fd())) && os.Getenv("TERM") != "dumb"
	return &progress{app: a, quiet: quiet, terminal: terminal, began: time.Now(), due: time.Second}
}

func (p *progress) show(line string) {
	switch elapsed := time.Since(p.began); {
	case p.quiet:
	case p.terminal:
		text := []rune(display.Plain(line))
		if width, _, err := term.GetSize(int(os.Stderr.Fd())); err == nil && width > 1 {
			text = text[:min(len(text), width-1)]
		}
		p.app.tell("\r%-*s", p.drawn, string(text))
		p.drawn = len(text)
	case elapsed >= p.due:
		p.app.tellLine(line)
		p.due = elapsed + min(max(elapsed/2, time.Second), 10*time.Minute)
	}
}

func (p *progress) clear() {
	if p.drawn > 0 {
		p.app.tell("\r%s\r", strings.Repeat(" ", p.drawn))
		p.drawn = 0
	}
}

// longProof is the estimate, in seconds, from which a user is advised.
const longProof = 3600

// observe returns an observer for a search.
func (p *progress) observe(search framework.Search) func(framework.Progress) {
	advised := search.TimeLimit > 0 && search.TimeLimit.Seconds() < longProof || search.NodeLimit > 0
	return func(s framework.Progress) {
		line := fmt.Sprintf("%-7s RSS %-11.6g %s nodes", display.Duration(s.Seconds), s.RSS, display.Count(float64(s.Nodes)))
		if s.NodesLeft > 0 {
			line += fmt.Sprintf("  %.2g%% done  about %s left", 99*float64(s.Nodes)/(float64(s.Nodes)+s.NodesLeft), display.Duration(s.SecondsLeft))
		}
		if s.LowerBound > 0 {
			line += fmt.Sprintf("  bound %.6g", s.LowerBound)
		}
		// The first seconds often bring a better fit, and with it a far smaller tree.
		if !advised && s.Seconds > 2 && s.SecondsLeft > longProof {
			advised = true
			p.clear()
			p.app.tell("%s%s", display.Wrap("note: with the best fit so far, a proof would take about "+display.Duration(s.SecondsLeft)+"."), advice)
		}
		p.show(line)
	}
}

const advice = `The best fit is usually found long before it is proven. You can
  - take it unproven: give --time-limit 1m, or press Ctrl-C;
  - use fewer predictors: each one multiplies the work by ten or more;
  - give --block, if some key tells which rows can pair;
  - give --checkpoint FILE, so that the run can be stopped and resumed;
  - use more cores, or a cluster with --slurm.
`
