package dataset

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// MostlyRight says, in a user's words, how far the given order is to be trusted. The zero value is not at all.
type MostlyRight struct {
	// Mismatched is a share such as "0.2" or "20%", or "auto".
	Mismatched string `json:"mismatched,omitempty"`
	// MovePenalty is a number.
	MovePenalty string `json:"move_penalty,omitempty"`
}

// ApplyTo sets a problem's Mismatched and MovePenalty.
func (m MostlyRight) ApplyTo(p *framework.Problem) (err error) {
	if p.Mismatched, err = parseShare(m.Mismatched); err != nil || m.MovePenalty == "" {
		return err
	}
	penalty, err := strconv.ParseFloat(m.MovePenalty, 64)
	if err != nil || !numeric.Finite(penalty) || penalty < 0 {
		return fmt.Errorf("--move-penalty takes a number from 0, in the units of the RSS, and not %q", m.MovePenalty)
	}
	p.MovePenalty = &penalty
	return nil
}

func parseShare(text string) (float64, error) {
	switch text {
	case "":
		return 0, nil
	case "auto":
		return framework.AutoMismatched, nil
	}
	digits, isPercent := strings.CutSuffix(text, "%")
	share, err := strconv.ParseFloat(digits, 64)
	if isPercent {
		share /= 100
	}
	if err != nil || !(share > 0 && share < 1) {
		return 0, fmt.Errorf("--mismatched takes auto, or a share above 0 and below 1 such as 0.2 or 20%%, "+
			"and not %q", text)
	}
	return share, nil
}
