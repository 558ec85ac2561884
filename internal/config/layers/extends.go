package layers

import (
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ccvmin/ccvmin/internal/base/suggest"
	"github.com/ccvmin/ccvmin/internal/config/presets"
	"github.com/ccvmin/ccvmin/internal/config/tomlfile"
)

// Open loads a preset, or a file relative to dir, with all that it extends.
func Open(name, dir string) (*Stack, error) {
	l := loader{stack: &Stack{tables: map[string]*node{"search": {Table: map[string]*node{}}}}}
	if err := l.load("default", "", nil); err != nil {
		return nil, err
	}
	if err := l.load(name, dir, nil); err != nil {
		return nil, err
	}
	return l.stack, nil
}

// A loader applies each document once, after those that it extends. So a later
// entry of extends changes only what it says, and does not bring back the default.
type loader struct {
	stack   *Stack
	applied []string
}

// load takes the chain of documents that have led to this one.
func (l *loader) load(name, dir string, chain []string) error {
	const deepest = 100 // links can give one file any number of names
	document, identity, err := read(name, dir)
	if err != nil || slices.Contains(l.applied, identity) {
		return err
	}
	isCircle := slices.Contains(chain, identity) || len(chain) >= deepest
	chain = append(chain, identity)
	if isCircle {
		return fmt.Errorf("extends goes round in a circle: %s", strings.Join(chain, " → "))
	}
	if err := document.Only("a configuration", append([]string{"extends"}, tableNames...)...); err != nil {
		return err
	}
	dir = filepath.Dir(identity)
	if extends := document.Table["extends"]; extends != nil {
		bases, err := extends.Texts("extends")
		if err != nil {
			return extends.Errorf("extends must be a string, or a list of strings")
		}
		for _, base := range bases {
			if err := l.load(base, dir, chain); err != nil {
				return extends.Errorf("extends: %w", err)
			}
		}
	}
	return l.apply(document, identity)
}

func (l *loader) apply(document *node, identity string) error {
	var settings []Setting
	for _, table := range tableNames {
		if value := document.Table[table]; value != nil {
			settings = append(settings, Setting{table, value})
		}
	}
	if err := l.stack.Apply(settings, filepath.Dir(identity)); err != nil {
		return err
	}
	l.applied = append(l.applied, identity)
	if filepath.IsAbs(identity) { // which a preset's name is not
		l.stack.Files = append(l.stack.Files, identity)
	}
	return nil
}

// read returns a preset or file, and a name for it that no other has.
func read(name, dir string) (document *node, identity string, err error) {
	if preset := presets.Read(name); preset != nil {
		return preset, name, nil
	}
	path := name
	if !filepath.IsAbs(name) {
		path = filepath.Join(dir, name)
	}
	if document, err = tomlfile.Read(path); errors.Is(err, fs.ErrNotExist) {
		return nil, "", fmt.Errorf("%q is neither a preset nor a file%s", path, suggest.Hint(name, presets.Names()))
	}
	if err == nil {
		identity, err = filepath.Abs(path)
	}
	return document, identity, err
}
