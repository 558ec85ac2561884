// Package scaffold writes the folder of a new plugin.
package scaffold

import (
	"bytes"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"text/template"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/base/build"
	"github.com/ccvmin/ccvmin/python"
)

//go:embed templates
var files embed.FS

// A Spec describes the plugin to write.
type Spec struct {
	Kind   framework.Kind
	Name   string
	Python bool
	// Source is the ccvmin checkout that a Go plugin builds against.
	Source string
}

// FullName returns the name with its kind's prefix.
func (s Spec) FullName() string { return s.Kind.Prefix() + "-" + s.Name }

// Write creates the folder, which must not exist, and returns its README.
func (s Spec) Write(folder string) (readme string, err error) {
	if _, err := os.Lstat(folder); err == nil {
		return "", fmt.Errorf("%s exists already", folder)
	}
	contents, err := s.render()
	if err != nil {
		return "", err
	}
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return "", err
	}
	for name, content := range contents {
		path := filepath.Join(folder, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, content, 0o666)); err != nil {
			return "", errors.Join(err, os.RemoveAll(folder))
		}
	}
	return string(contents["README.md"]), nil
}

func (s Spec) render() (map[string][]byte, error) {
	templates, err := template.ParseFS(files, "templates/*.tmpl")
	if err != nil {
		return nil, err
	}
	names := map[string]string{"README.md": "readme", "config.toml": "config"}
	contents := map[string][]byte{}
	if s.Python {
		names["plugin.py"], names["test_plugin.py"] = "python-"+string(s.Kind), "python-test"
		err = fs.WalkDir(python.Files, ".", func(path string, entry fs.DirEntry, err error) error {
			if err == nil && !entry.IsDir() {
				contents[path], err = python.Files.ReadFile(path)
			}
			return err
		})
	} else {
		names["plugin.go"] = "go-" + string(s.Kind)
		names["plugin_test.go"] = "go-test"
		names["main.go"] = "go-main"
		names["compiled.toml"] = "compiled"
		err = s.addModule(contents)
	}
	for file, name := range names {
		var out bytes.Buffer
		err = errors.Join(err, templates.ExecuteTemplate(&out, name, s))
		contents[file] = out.Bytes()
	}
	return contents, err
}

var moduleLine = regexp.MustCompile(`(?m)^module\s+` + regexp.QuoteMeta(build.Module) + `\s*$`)

// addModule writes a go.mod that takes ccvmin from the checkout, with the same
// versions of all that ccvmin needs.
func (s Spec) addModule(contents map[string][]byte) error {
	for _, source := range s.checkouts() {
		source, err := filepath.Abs(source)
		if err != nil {
			return err
		}
		mod, err := os.ReadFile(filepath.Join(source, "go.mod"))
		if err != nil || !moduleLine.Match(mod) {
			continue
		}
		contents["go.mod"] = fmt.Appendf(moduleLine.ReplaceAllLiteral(mod, []byte("module "+s.FullName()+"\n")),
			"\nrequire %s v0.0.0\n\nreplace %[1]s => %q\n", build.Module, source)
		contents["go.sum"], err = os.ReadFile(filepath.Join(source, "go.sum"))
		return err
	}
	return fmt.Errorf("a Go plugin builds against a checkout of ccvmin, and there is none at %s: "+
		"name one with --source", strings.Join(s.checkouts(), " or "))
}

// checkouts lists where to look: as told, or else here and where this program was built.
func (s Spec) checkouts() []string {
	if s.Source != "" {
		return []string{s.Source}
	}
	_, file, _, _ := runtime.Caller(0)
	return []string{".", filepath.Join(file, "..", "..", "..")}
}
