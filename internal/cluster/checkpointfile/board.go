package checkpointfile

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/base/atomicfile"
)

// A Board is a folder through which running parts share their best pairings.
// A posting's name gives its search and its RSS, so a look at the folder tells
// whether there is news, and no lock is needed. The proof never rests on it:
// whatever goes wrong here only costs time.
type Board struct {
	dir, fingerprint string
}

// NewBoard returns the board in a folder for the parts of one search.
func NewBoard(dir string, part *framework.Checkpoint) (Board, error) {
	return Board{dir, part.Fingerprint()}, os.MkdirAll(dir, 0o777)
}

// Exchange is for framework.Settings. It returns a better pairing if one is
// posted, and otherwise posts this one.
func (b Board) Exchange(assignment []int, rss float64) []int {
	// The bits of numbers that are not negative sort as the numbers do.
	own := fmt.Sprintf("%s-%016x.json", b.fingerprint, math.Float64bits(rss))
	entries, _ := os.ReadDir(b.dir)
	var worse []string
	for _, entry := range entries {
		switch name := entry.Name(); {
		case !strings.HasPrefix(name, b.fingerprint+"-") || len(name) != len(own):
		case name == own:
			return nil
		case name > own:
			worse = append(worse, name)
		default:
			var posted []int
			data, err := os.ReadFile(filepath.Join(b.dir, name))
			if err == nil && json.Unmarshal(data, &posted) == nil {
				return posted
			}
		}
	}
	if atomicfile.WriteJSON(filepath.Join(b.dir, own), assignment) == nil {
		for _, name := range worse {
			_ = os.Remove(filepath.Join(b.dir, name)) // another part may have been quicker
		}
	}
	return nil
}
