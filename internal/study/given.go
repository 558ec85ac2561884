package study

import (
	"errors"
	"maps"
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
	"github.com/ccvmin/ccvmin/internal/base/suggest"
	"github.com/ccvmin/ccvmin/internal/config/layers"
	"github.com/ccvmin/ccvmin/internal/data/synthetic"
)

// Given maps keys of a configuration to conditions under which an instance was
// generated. Some published methods assume that their user knows those. The
// planted coefficients and pairing are not among them.
type Given map[string]string

// conditionNames are the keys of conditions.
var conditionNames = []string{"noise", "shuffled", "unshuffled"}

// conditions returns what a method may be told of a generated problem. The
// noise is relative to the responses' root mean square, as plugins see them.
func conditions(problem framework.Problem, noiseSD, shuffled float64) map[string]float64 {
	meanSquare := 0.0
	for _, y := range problem.Responses {
		values := numeric.WithoutNaN(y.Values)
		meanSquare += numeric.Dot(values, values) / float64(len(values)*len(problem.Responses))
	}
	return map[string]float64{
		"noise":      noiseSD / math.Sqrt(meanSquare),
		"shuffled":   shuffled,
		"unshuffled": 1 - shuffled,
	}
}

func readGiven(table *node) (Given, error) {
	if table == nil {
		return nil, nil
	}
	if table.Table == nil {
		return nil, table.Errorf(`given must be a table, such as { "heuristic.l1.noise" = "noise" }`)
	}
	given := Given{}
	for _, c := range flatten("", table) {
		name := c.value.Value.Text()
		if !slices.Contains(conditionNames, name) {
			return nil, c.value.Errorf("given: unknown condition %s%s", c.value, suggest.Hint(name, conditionNames))
		}
		given[c.key] = name
	}
	return given, nil
}

// prepare returns an instance's problem, and the settings that a variant has for it.
func prepare(in Instance, v Variant, registry *framework.Registry) (p prepared, err error) {
	p.settings = framework.Settings{Config: v.Config, Registry: registry}
	if p.problem, p.truth, err = in.load(); err != nil {
		return p, err
	}
	if err := v.ApplyTo(&p.problem); err != nil || len(v.Given) == 0 {
		return p, err
	}
	if p.truth == nil {
		return p, errors.New("given is for generated instances: a file's noise and shuffled share are unknown")
	}
	values := conditions(p.problem, p.truth.NoiseSD, in.Generated.Shuffled)
	var overrides []string
	for _, key := range slices.Sorted(maps.Keys(v.Given)) {
		overrides = append(overrides, key+"="+framework.Float(values[v.Given[key]]).String())
	}
	p.settings.Config, _, err = layers.Of(v.Config, "the variant").Resolve(registry, overrides)
	return p, err
}

// A prepared run is ready to be solved.
type prepared struct {
	problem  framework.Problem
	settings framework.Settings
	truth    *synthetic.Truth // for scoring; nil unless the problem is generated
}
