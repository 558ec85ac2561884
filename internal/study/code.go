package study

import (
	"context"
	"encoding/hex"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/base/codefile"
)

// Code is what ran in a run. Many runs share one, so it is stored apart, under its digest.
type Code struct {
	Version int `json:"version"`
	// Program is the SHA-256 of the ccvmin, with all its compiled-in plugins.
	Program string `json:"ccvmin"`
	// Files holds, by path, that of each file of the external plugins and of depends.
	Files map[string]string `json:"files"`
}

// These stand in for a checksum.
const (
	unreadable = "unreadable"
	changed    = "changed during the run" // which no file ever matches
)

// checksums spares reading a file again while its size and time stay the same.
type checksums map[fileState]string

type fileState struct {
	path           string
	size, modified int64
}

func (c checksums) of(path string) string {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() {
		return unreadable
	}
	state := fileState{path, info.Size(), info.ModTime().UnixNano()}
	if c[state] == "" {
		sum, err := codefile.Sum(path)
		if err != nil {
			return unreadable
		}
		c[state] = hex.EncodeToString(sum)
	}
	return c[state]
}

// ownChecksum is that of the running program.
func ownChecksum() (string, error) {
	self, err := os.Executable()
	if err != nil {
		return "", err
	}
	sum, err := codefile.Sum(self)
	return hex.EncodeToString(sum), err
}

// describe returns the code of a run that has just ended.
func (c checksums) describe(program string, files []string, began time.Time) Code {
	code := Code{Version: plainVersion, Program: program, Files: map[string]string{}}
	for _, path := range files {
		code.Files[path] = c.of(path)
		// A time in the future is a clock that is wrong, and no edit.
		if info, err := os.Stat(path); err == nil && info.ModTime().After(began) && info.ModTime().Before(time.Now()) {
			code.Files[path] = changed
		}
	}
	return code
}

// change names something that differs now from some code, or returns "".
func (c checksums) change(code Code, program string) string {
	if code.Program != program {
		return "ccvmin itself"
	}
	for _, path := range slices.Sorted(maps.Keys(code.Files)) {
		if c.of(path) != code.Files[path] {
			return path
		}
	}
	return ""
}

// declaredFiles returns the files that a variant is known to depend on before it runs.
func declaredFiles(config framework.Config, depends []string) ([]string, error) {
	files := slices.Clone(depends)
	for _, command := range config.Commands() {
		own, err := codefile.OfCommand(command)
		if err != nil {
			return nil, err
		}
		files = append(files, own...)
	}
	return files, nil
}

// launches are the external plugins of one run.
type launches []launch

type launch struct {
	command  []string
	external framework.External
}

// A fileTeller is an external plugin that knows what it has loaded, as those of package remote do.
type fileTeller interface{ LoadedFiles() []string }

// watch returns a copy of a registry that adds its external plugins to the list.
func (l *launches) watch(registry framework.Registry) *framework.Registry {
	inner := registry.Launcher
	if inner == nil {
		return &registry
	}
	registry.Launcher = func(
		ctx context.Context, command []string, host framework.Options,
	) (framework.External, error) {
		external, err := inner(ctx, command, host)
		*l = append(*l, launch{command, external})
		return external, err
	}
	return &registry
}

// loadedFiles returns the files that the plugins say they have loaded. One that
// says nothing may well have loaded those beside its script.
func (l launches) loadedFiles() (files []string) {
	for _, plugin := range l {
		if teller, tells := plugin.external.(fileTeller); tells && teller.LoadedFiles() != nil {
			files = append(files, teller.LoadedFiles()...)
			continue
		}
		for _, word := range plugin.command {
			files = append(files, siblings(word)...)
		}
	}
	return files
}

// siblings returns the files of a script's folder that have its extension.
func siblings(script string) (files []string) {
	dir, extension := filepath.Dir(script), filepath.Ext(script)
	if !filepath.IsAbs(script) || extension == "" {
		return nil
	}
	entries, _ := os.ReadDir(dir) // a word that only looks like a path has none
	for _, entry := range entries {
		if filepath.Ext(entry.Name()) == extension {
			files = append(files, filepath.Join(dir, entry.Name()))
		}
	}
	return files
}

// readDepends returns the files that a table's key depends names, relative to dir.
func readDepends(table *node, dir string) (files []string, err error) {
	r := &reader{table: table}
	patterns := r.texts("depends")
	if r.err != nil {
		return nil, r.err
	}
	if dir, err = filepath.Abs(dir); err != nil {
		return nil, err
	}
	for _, pattern := range patterns {
		matches := matchFiles(dir, pattern)
		if len(matches) == 0 {
			return nil, table.Table["depends"].Errorf("depends: no file matches %q in %s", pattern, dir)
		}
		files = append(files, matches...)
	}
	return files, nil
}
