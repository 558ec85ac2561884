package study

import (
	"path/filepath"
	"strconv"
	"strings"

	"github.com/ccvmin/ccvmin/internal/base/display"
)

// A Key is one property of an instance, named as in a study.
type Key struct{ Name, Value string }

// Keys describes an instance, for a report.
func (in Instance) Keys() (keys []Key) {
	add := func(name, value string) {
		if value != "" {
			keys = append(keys, Key{name, value})
		}
	}
	add("m", strconv.Itoa(in.Rows))
	add("n", strconv.Itoa(in.Columns))
	add("seed", strconv.FormatInt(in.Seed, 10))
	if g := in.Generated; g != nil {
		if g.FixedNoise {
			add("noise_sd", display.Exact(g.NoiseSD))
		} else {
			add("snr", display.Exact(in.SNR()))
		}
		add("shuffled", display.Exact(g.Shuffled))
		add("design", g.Design)
		add("blocks", strconv.Itoa(g.Blocks))
		add("responses", strconv.Itoa(g.Responses))
		add("observed", strconv.Itoa(g.Pairs()+g.Outliers))
		add("outliers", strconv.Itoa(g.Outliers))
		if g.HidesCount {
			add("pairs", "auto")
		}
	}
	if f := in.File; f != nil {
		for _, path := range f.Files {
			add("file", filepath.Base(path))
		}
		add("y", strings.Join(f.Y, ","))
		add("x", strings.Join(f.X, ","))
		add("intercept", strconv.FormatBool(f.Intercept))
		add("block", f.Block)
		add("dummies", strings.Join(f.Dummies, ","))
		add("powers", strings.Join(f.Powers, ","))
		add("pairs", f.Pairs)
		add("within", strings.Join(f.Within, ","))
		add("shuffle", strconv.FormatBool(in.Shuffle))
	}
	return keys
}
