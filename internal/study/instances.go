package study

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/base/display"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
	"github.com/ccvmin/ccvmin/internal/config/tomlfile"
	"github.com/ccvmin/ccvmin/internal/data/dataset"
	"github.com/ccvmin/ccvmin/internal/data/synthetic"
)

type node = tomlfile.Node

// An Instance is a problem and a seed. It is generated or read.
type Instance struct {
	Name    string `json:"name"`
	Rows    int    `json:"m"`
	Columns int    `json:"n"`
	// Seed seeds the solver, and the generator or the shuffle.
	Seed      int64           `json:"seed"`
	Generated *synthetic.Spec `json:"generated,omitempty"`
	File      *dataset.Spec   `json:"file,omitempty"`
	Shuffle   bool            `json:"shuffle,omitempty"`
	// Digest identifies the numbers that were read from the file.
	Digest string `json:"digest,omitempty"`
}

// load returns the problem and, if it is generated, what was planted.
func (in Instance) load() (framework.Problem, *synthetic.Truth, error) {
	if in.Generated != nil {
		problem, truth := in.Generated.Generate()
		return problem, &truth, nil
	}
	data, err := dataset.Load(*in.File, nil)
	if err != nil {
		return framework.Problem{}, nil, err
	}
	if problemDigest(data.Problem) != in.Digest {
		return framework.Problem{}, nil, fmt.Errorf("%s has changed since the study started", in.File.Files[0])
	}
	if in.Shuffle {
		return dataset.Shuffle(data.Problem, rand.New(rand.NewPCG(uint64(in.Seed), 0))), nil, nil
	}
	return data.Problem, nil, nil
}

func digest[T any](value T) string {
	hash := sha256.New()
	_ = json.NewEncoder(hash).Encode(value) // every value here is finite
	return fmt.Sprintf("%x", hash.Sum(nil)[:16])
}

// problemDigest is digest for a problem, whose empty responses JSON cannot hold.
func problemDigest(p framework.Problem) string {
	var empty []int
	for j, y := range p.Responses[0].Values {
		if math.IsNaN(y) {
			empty = append(empty, j)
		}
	}
	if empty == nil {
		return digest(p)
	}
	p.Responses = slices.Clone(p.Responses)
	for k, c := range p.Responses {
		p.Responses[k].Values = numeric.WithoutNaN(c.Values)
	}
	return digest([]string{digest(p), digest(empty)})
}

// A reader takes typed values from a table, and keeps the first fault.
type reader struct {
	table *node
	err   error
}

// list returns a key's values, or the default's. A single value is a list of one.
func (r *reader) list(key string, option framework.Option) []framework.Value {
	given := r.table.Table[key]
	if given == nil {
		return []framework.Value{option.Default}
	}
	var values []framework.Value
	for _, item := range given.Items() {
		value := item.Value
		if key == "snr" && math.IsInf(value.Float(), 1) {
			value = framework.Float(noiseless)
		}
		value, err := option.Accept(value)
		if values = append(values, value); err != nil && r.err == nil {
			r.err = item.Errorf("%s: %w", key, err)
		}
	}
	if len(values) == 0 && r.err == nil {
		r.err = given.Errorf("%s is an empty list", key)
	}
	return values
}

// noiseless is an SNR at which the noise is exactly zero in float64. JSON has no infinity.
const noiseless = 10000

func (r *reader) one(key string, fallback framework.Value) framework.Value {
	return r.single(key, framework.Option{Default: fallback})
}

// choice returns one of some words, by default the first.
func (r *reader) choice(key string, words ...string) string {
	return r.single(key, framework.Option{Default: framework.Text(words[0]), Choices: words}).Text()
}

func (r *reader) single(key string, option framework.Option) framework.Value {
	values := r.list(key, option)
	if len(values) != 1 && r.err == nil {
		r.err = r.table.Table[key].Errorf("%s must be a single value", key)
	}
	return append(values, option.Default)[0]
}

func (r *reader) text(key string) string { return r.one(key, framework.Text("")).Text() }

func (r *reader) flag(key string) bool { return r.one(key, framework.Bool(false)).Bool() }

func (r *reader) texts(key string) (texts []string) {
	if given := r.table.Table[key]; given != nil && r.err == nil {
		texts, r.err = given.Texts(key)
	}
	return texts
}

// columns also takes a comma-separated string, as the command line does.
func (r *reader) columns(key string) []string {
	if given := r.table.Table[key]; given != nil && given.List == nil {
		return strings.Split(r.text(key), ",")
	}
	return r.texts(key)
}

// numberOrText returns either as text, as the command line would have it.
func (r *reader) numberOrText(key string) string {
	if given := r.table.Table[key]; given != nil {
		if kind := given.Value.Type(); kind == framework.IntType || kind == framework.FloatType {
			return label(given.Value)
		}
	}
	return r.text(key)
}

// seeds is a count, meaning 1, 2, ..., or a list.
func (r *reader) seeds() (seeds []int64) {
	if given := r.table.Table["seeds"]; given != nil && given.List != nil {
		for _, seed := range r.list("seeds", framework.Option{Default: framework.Int(1), Max: math.Inf(1)}) {
			seeds = append(seeds, seed.Int())
		}
		return seeds
	}
	count := r.list("seeds", framework.Option{Default: framework.Int(1), Min: 1, Max: maxRuns})[0].Int()
	for seed := int64(1); seed <= count && r.err == nil; seed++ {
		seeds = append(seeds, seed)
	}
	return seeds
}

// The keys of generated instances.
var generatorKeys = []struct {
	name     string
	fallback framework.Value
	set      func(*synthetic.Spec, framework.Value)
}{
	{"m", framework.Int(100), func(s *synthetic.Spec, v framework.Value) { s.Rows = int(v.Int()) }},
	{"n", framework.Int(3), func(s *synthetic.Spec, v framework.Value) { s.Columns = int(v.Int()) }},
	{"snr", framework.Float(40), func(s *synthetic.Spec, v framework.Value) { s.SNR = v.Float() }},
	{"noise_sd", framework.Float(0), func(s *synthetic.Spec, v framework.Value) { s.NoiseSD = v.Float() }},
	{"shuffled", framework.Float(1), func(s *synthetic.Spec, v framework.Value) { s.Shuffled = v.Float() }},
	{"design", framework.Text("gaussian"), func(s *synthetic.Spec, v framework.Value) { s.Design = v.Text() }},
	{"blocks", framework.Int(1), func(s *synthetic.Spec, v framework.Value) { s.Blocks = int(v.Int()) }},
	{"responses", framework.Int(1), func(s *synthetic.Spec, v framework.Value) { s.Responses = int(v.Int()) }},
	{"observed", framework.Int(0), func(s *synthetic.Spec, v framework.Value) { s.Observed = int(v.Int()) }},
	{"outliers", framework.Int(0), func(s *synthetic.Spec, v framework.Value) { s.Outliers = int(v.Int()) }},
}

func generatedInstances(table *node) ([]Instance, error) {
	valid := []string{"seeds", "files", "pairs"}
	for _, key := range generatorKeys {
		valid = append(valid, key.name)
	}
	if err := table.Only("generated instances", valid...); err != nil {
		return nil, err
	}
	if table.Table["snr"] != nil && table.Table["noise_sd"] != nil {
		return nil, table.Errorf("give snr or noise_sd, not both")
	}
	r := &reader{table: table}
	seeds := r.seeds()
	type named struct {
		name string
		spec synthetic.Spec
	}
	common := synthetic.Spec{FixedNoise: table.Table["noise_sd"] != nil}
	common.HidesCount = r.choice("pairs", "planted", "auto") == "auto"
	combinations := []named{{spec: common}}
	for _, key := range generatorKeys {
		values := r.list(key.name, framework.Option{Default: key.fallback})
		if len(combinations)*len(values)*len(seeds) > maxRuns {
			return nil, table.Errorf("these are more than %d instances", maxRuns)
		}
		var longer []named
		for _, c := range combinations {
			for _, value := range values {
				next := c
				if key.set(&next.spec, value); table.Table[key.name] != nil {
					next.name += key.name + "=" + label(value) + " "
					next.name = strings.Replace(next.name, fmt.Sprint("snr=", noiseless, " "), "snr=inf ", 1)
				}
				longer = append(longer, next)
			}
		}
		combinations = longer
	}
	var instances []Instance
	for _, c := range combinations {
		if err := c.spec.Validate(); err != nil && r.err == nil {
			return nil, table.Errorf("%w", err)
		}
		for _, seed := range seeds {
			spec := c.spec
			spec.Seed = seed
			instances = append(instances, Instance{Name: fmt.Sprint(c.name, "seed=", seed), Rows: spec.Rows,
				Columns: spec.Columns, Seed: seed, Generated: &spec})
		}
	}
	return instances, r.err
}

// label writes a value without TOML's quotes and ".0".
func label(v framework.Value) string {
	switch v.Type() {
	case framework.TextType:
		return v.Text()
	case framework.FloatType:
		return display.Exact(v.Float())
	default:
		return v.String()
	}
}

func fileInstances(table *node, dir string) (instances []Instance, notes []framework.Warning, err error) {
	if err := table.Only("instances from files", "files", "seeds", "shuffle", "y", "x", "intercept", "block", "dummies",
		"blank_block", "powers", "delimiter", "decimal", "header", "skip", "skip_units", "comments", "encoding",
		"sheet", "vars", "pairs", "within"); err != nil {
		return nil, nil, err
	}
	r := &reader{table: table}
	spec := dataset.Spec{
		Y:          r.columns("y"),
		X:          r.columns("x"),
		Dummies:    r.columns("dummies"),
		Powers:     r.columns("powers"),
		Block:      strings.Join(r.columns("block"), ","),
		BlankBlock: r.flag("blank_block"),
		Intercept:  r.flag("intercept"),
		Pairs:      r.numberOrText("pairs"),
		Within:     r.texts("within"),
	}
	read := &spec.Read
	read.Delimiter = r.text("delimiter")
	read.Decimal = r.text("decimal")
	read.Header = r.text("header")
	read.Encoding = r.text("encoding")
	read.Skip = int(r.one("skip", framework.Int(0)).Int())
	read.SkipUnits = r.flag("skip_units")
	read.Comments = r.text("comments")
	read.Sheet = strings.Join(r.columns("sheet"), ",")
	read.Variables = r.columns("vars")
	patterns := r.texts("files")
	seeds := r.seeds()
	shuffle := r.flag("shuffle")
	if r.err != nil {
		return nil, nil, r.err
	}
	for _, pattern := range patterns {
		names, err := expand(dir, pattern)
		if err != nil {
			return nil, nil, table.Table["files"].Errorf("%w", err)
		}
		for _, name := range names {
			spec := spec
			if spec.Files = []string{name}; !filepath.IsAbs(name) {
				spec.Files[0] = filepath.Join(dir, name)
			}
			data, err := dataset.Load(spec, nil)
			if err != nil {
				return nil, nil, table.Errorf("%w", err)
			}
			notes = append(notes, data.Notes...)
			in := Instance{
				Rows:    data.Problem.Rows(),
				Columns: len(data.Problem.Design),
				File:    &spec,
				Shuffle: shuffle,
				Digest:  problemDigest(data.Problem),
			}
			for _, in.Seed = range seeds {
				if in.Name = name; len(seeds) > 1 {
					in.Name += fmt.Sprint(" seed=", in.Seed)
				}
				instances = append(instances, in)
			}
		}
	}
	return instances, notes, nil
}

// matchFiles matches a pattern inside dir, whose own name is no pattern.
func matchFiles(dir, pattern string) []string {
	if !filepath.IsAbs(pattern) {
		pattern = filepath.Join(strings.NewReplacer("[", "[[]", "*", "[*]", "?", "[?]").Replace(dir), pattern)
	}
	names, _ := filepath.Glob(pattern) // a malformed one matches nothing
	return slices.DeleteFunc(names, func(name string) bool {
		info, err := os.Stat(name)
		return err == nil && info.IsDir()
	})
}

// expand returns the data files that match a pattern, relative to dir if the pattern is.
func expand(dir, pattern string) (names []string, err error) {
	names = matchFiles(dir, pattern)
	if len(names) == 0 {
		return nil, fmt.Errorf("no file matches %q in %s; --data names another folder", pattern, dir)
	}
	for i := 0; i < len(names) && !filepath.IsAbs(pattern) && err == nil; i++ {
		names[i], err = filepath.Rel(dir, names[i])
	}
	return names, err
}

// SNR returns the signal-to-noise ratio in dB: +Inf without noise, and NaN if
// the instance was not generated from one.
func (in Instance) SNR() float64 {
	switch g := in.Generated; {
	case g == nil || g.FixedNoise:
		return math.NaN()
	case g.SNR >= noiseless:
		return math.Inf(1)
	default:
		return g.SNR
	}
}
