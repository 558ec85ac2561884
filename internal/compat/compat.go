// Package compat holds the project to the names that it has released: the Go
// API, commands and flags, TOML keys, JSON fields and the plugin protocol. Each
// has a list in testdata, which may only grow.
package compat

import (
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
)

// extendVariable names the environment variable that lets Hold add to a list.
const extendVariable = "CCVMIN_FREEZE"

// Hold fails a test unless the present names are those of a list. A name that
// has gone breaks users' programs. A new one must be added on purpose, since it
// can never be taken back.
func Hold(t *testing.T, list string, present []string) {
	t.Helper()
	_, source, _, _ := runtime.Caller(0)
	path := filepath.Join(filepath.Dir(source), "testdata", list+".txt")
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	frozen := strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' || r == '\r' })

	for _, name := range without(frozen, present) {
		t.Errorf("released, and now gone or changed: %s", name)
	}
	added := without(present, frozen)
	if len(added) == 0 {
		return
	}
	if os.Getenv(extendVariable) == "" {
		t.Fatalf("not in %s:\n%s\nTo release these for good, run this test with %s=1.",
			path, strings.Join(added, "\n"), extendVariable)
	}
	extended := slices.Compact(slices.Sorted(slices.Values(append(frozen, added...))))
	if err := os.WriteFile(path, []byte(strings.Join(extended, "\n")+"\n"), 0o666); err != nil {
		t.Fatal(err)
	}
}

func without(names, others []string) []string {
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool { return slices.Contains(others, name) })
}
