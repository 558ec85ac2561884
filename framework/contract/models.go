package contract

import (
	"fmt"
	"slices"

	"github.com/ccvmin/ccvmin/framework/kernel"
)

// A Model is a way in which a problem goes beyond the full shuffle, in which
// every row has a partner, the given order says nothing, and the coefficients are
// free. A problem may have several.
type Model string

// The models.
const (
	// ModelPairs leaves rows without a partner: Instance.Pairs is set.
	ModelPairs Model = "pairs"
	// ModelLimits keeps coefficients within limits: Instance.Limits is set.
	ModelLimits Model = "limits"
	// ModelPenalty charges for each row that is moved: Instance.MovePenalty is set.
	ModelPenalty Model = "penalty"
)

var modelDescriptions = map[Model]string{
	ModelPairs:   "rows without a partner (--pairs)",
	ModelLimits:  "limits on coefficients (--within)",
	ModelPenalty: "a penalty for moved rows (--mismatched, --move-penalty)",
}

// Unpaired stands in a pairing for a design row without a response.
const Unpaired = kernel.Unpaired

// Models lists the instance's models. The full shuffle has none.
func (in *Instance) Models() (models []Model) {
	if in.Pairs > 0 {
		models = append(models, ModelPairs)
	}
	if len(in.Limits) > 0 {
		models = append(models, ModelLimits)
	}
	if in.MovePenalty != nil {
		models = append(models, ModelPenalty)
	}
	return models
}

// Serves reports whether the plugin may be handed a problem of a model. It
// need not declare one that cannot mislead it: the search checks all that
// branching rules and selectors do, and limits change no assignment problem.
func (p Plugin) Serves(model Model) bool {
	kind := p.Kind()
	unaffected := kind == KindBranch || kind == KindSelect || kind == KindLap && model == ModelLimits
	return unaffected || slices.Contains(p.Models, model)
}

// Suits returns an error unless the plugin serves all of an instance's models.
func (p Plugin) Suits(in *Instance) error {
	for _, model := range in.Models() {
		if !p.Serves(model) {
			return fmt.Errorf("it does not serve %s, as it does not declare the model %q",
				modelDescriptions[model], model)
		}
	}
	return nil
}
