package checkpoint

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"hash"
	"slices"

	"github.com/ccvmin/ccvmin/framework/internal/models"
	"github.com/ccvmin/ccvmin/framework/internal/presolve"
)

// A StoredProblem is a problem and its reduction, with their form in a file.
// The reduction is stored, not made again, because the boxes are in its
// coordinates and another processor or release might choose other ones.
type StoredProblem struct {
	Reduction *presolve.Reduction
	// Digest is equal for equal data in equal coordinates.
	Digest string

	outline []byte // a presolve.Outline in JSON
	numbers []byte // the arrays that go with it
}

// EncodeProblem returns the stored form of a reduction.
func EncodeProblem(reduction *presolve.Reduction) *StoredProblem {
	outline, arrays := reduction.Export()
	count := 0
	for _, values := range arrays {
		count += len(values)
	}
	numbers := make([]byte, 0, floatSize*count)
	for _, values := range arrays {
		numbers = appendFloats(numbers, values...)
	}
	return newStoredProblem(reduction, presolve.Encode(outline), numbers)
}

// decodeProblem is the inverse of EncodeProblem. It also returns the TSS as it was stored.
func decodeProblem(text, numbers []byte) (problem *StoredProblem, storedTSS float64, err error) {
	var outline presolve.Outline
	if err := json.Unmarshal(text, &outline); err != nil {
		return nil, 0, err
	}
	if len(numbers)%floatSize != 0 {
		return nil, 0, presolve.ErrSizes
	}
	values := make([]float64, len(numbers)/floatSize)
	readFloats(numbers, values)
	reduction, err := outline.Restore(models.All, values)
	if err != nil {
		return nil, 0, err
	}
	// The copies let go of the rest of the file.
	return newStoredProblem(reduction, slices.Clone(text), slices.Clone(numbers)), outline.TSS, nil
}

func newStoredProblem(reduction *presolve.Reduction, outline, numbers []byte) *StoredProblem {
	sum := sha256.New()
	sum.Write(outline)
	sum.Write(numbers)
	return &StoredProblem{Reduction: reduction, Digest: digest(sum), outline: outline, numbers: numbers}
}

// digest returns the first half of a hash, as text.
func digest(sum hash.Hash) string { return hex.EncodeToString(sum.Sum(nil)[:sha256.Size/2]) }
