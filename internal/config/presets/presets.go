// Package presets reads the built-in configurations.
package presets

import (
	"io/fs"
	"slices"
	"strings"
	"sync"

	"github.com/ccvmin/ccvmin/configs"
	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/internal/config/tomlfile"
)

// Names returns the names of the presets.
func Names() []string {
	names, _ := fs.Glob(configs.Files, "*.toml") // the pattern is well formed
	for i, name := range names {
		names[i] = strings.TrimSuffix(name, ".toml")
	}
	return names
}

var parsed sync.Map // the documents by name, as each solve looks at some

// Read returns a preset, which the caller must not change, or nil if there is none of that name.
func Read(name string) *tomlfile.Node {
	if document, known := parsed.Load(name); known {
		return document.(*tomlfile.Node)
	}
	data, err := configs.Files.ReadFile(name + ".toml")
	if err != nil {
		return nil
	}
	document, _ := tomlfile.Parse("preset "+name, data) // the tests load each one
	parsed.Store(name, document)
	return document
}

// Give reports whether some preset gives a key this value, in a table or in its entry for a plugin.
func Give(table, plugin, key string, value contract.Value) bool {
	gives := func(entry *tomlfile.Node) bool {
		use, given := entry.Table["use"], entry.Table[key]
		return (use == nil || use.Value.Text() == plugin) && given != nil && given.Value == value
	}
	// The default comes first, since it mostly gives the answer, and the others then need no parsing.
	return slices.ContainsFunc(append([]string{"default"}, Names()...), func(name string) bool {
		entries := Read(name).Table[table]
		return entries != nil && slices.ContainsFunc(entries.Items(), gives)
	})
}
