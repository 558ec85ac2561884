package compat

import (
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/ccvmin/ccvmin/internal/base/build"
)

func TestTheGoAPIOnlyGrows(t *testing.T) {
	packages := publicPackages(t)
	api := apiLister{spelling: map[types.Type]string{}}
	// A type that moves behind an alias is still the same to its users, so it keeps the alias's name.
	for _, pkg := range packages {
		for _, object := range exported(pkg) {
			if alias, ok := object.Type().(*types.Alias); ok && alias.Obj() == object {
				api.spelling[types.Unalias(alias)] = qualified(object)
			}
		}
	}
	for _, pkg := range packages {
		for _, object := range exported(pkg) {
			api.add(object)
		}
	}
	Hold(t, "api", api.lines)
}

// publicPackages loads, from the compiler's output, all that another module can import.
func publicPackages(t *testing.T) []*types.Package {
	const format = `{{if ne .Name "main"}}{{.ImportPath}} {{.Export}}{{end}}`
	out, err := exec.Command("go", "list", "-export", "-deps", "-f", format, build.Module+"/...").Output()
	if err != nil {
		t.Fatal(err)
	}
	compiled := map[string]string{}
	for line := range strings.Lines(string(out)) {
		path, file, _ := strings.Cut(strings.TrimSpace(line), " ")
		compiled[path] = file
	}
	loader := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) {
		return os.Open(compiled[path])
	})
	var packages []*types.Package
	for path := range compiled {
		if !strings.HasPrefix(path, build.Module) || strings.Contains(path, "/internal/") {
			continue
		}
		pkg, err := loader.Import(path)
		if err != nil {
			t.Fatal(err)
		}
		packages = append(packages, pkg)
	}
	return packages
}

func exported(pkg *types.Package) (objects []types.Object) {
	for _, name := range pkg.Scope().Names() {
		if token.IsExported(name) {
			objects = append(objects, pkg.Scope().Lookup(name))
		}
	}
	return objects
}

func qualified(object types.Object) string {
	if object.Pkg() == nil {
		return object.Name()
	}
	path := strings.TrimPrefix(object.Pkg().Path(), build.Module+"/")
	return path + "." + object.Name()
}

// An apiLister writes a line for each thing that a program can rely on.
type apiLister struct {
	spelling map[types.Type]string
	lines    []string
}

func (a *apiLister) line(words ...string) { a.lines = append(a.lines, strings.Join(words, " ")) }

func (a *apiLister) add(object types.Object) {
	name := qualified(object)
	switch object := object.(type) {
	case *types.Const:
		a.line(name, "const", a.spell(object.Type()), "=", object.Val().ExactString())
	case *types.Var:
		a.line(name, "var", a.spell(object.Type()))
	case *types.Func:
		a.line(name, a.spell(object.Type()))
	case *types.TypeName:
		// The members of a type with two names are listed once, under the alias.
		if alias, ok := a.spelling[object.Type()]; ok {
			a.line(name, "type =", alias)
			return
		}
		a.addType(name, types.Unalias(object.Type()))
	}
}

func (a *apiLister) addType(name string, named types.Type) {
	a.line(name, "type", a.spell(named.Underlying()))
	if types.Comparable(named) {
		a.line(name, "is comparable")
	}
	if fields, ok := named.Underlying().(*types.Struct); ok {
		for field := range fields.Fields() {
			if field.Exported() {
				a.line(name+"."+field.Name(), "field", a.spell(field.Type()))
			}
		}
	}
	onValue := types.NewMethodSet(named)
	for selection := range types.NewMethodSet(types.NewPointer(named)).Methods() {
		method := selection.Obj()
		if !method.Exported() {
			continue
		}
		receiver := "pointer"
		if onValue.Lookup(nil, method.Name()) != nil {
			receiver = "value"
		}
		a.line(name+"."+method.Name(), receiver, "method", a.spell(method.Type()))
	}
}

// spell writes a type without what may change freely, such as the names of parameters.
func (a *apiLister) spell(t types.Type) string {
	t = types.Unalias(t)
	if alias, ok := a.spelling[t]; ok {
		return alias
	}
	switch t := t.(type) {
	case *types.Named:
		return qualified(t.Obj())
	case *types.Pointer:
		return "*" + a.spell(t.Elem())
	case *types.Slice:
		return "[]" + a.spell(t.Elem())
	case *types.Map:
		return fmt.Sprintf("map[%s]%s", a.spell(t.Key()), a.spell(t.Elem()))
	case *types.Struct:
		return "struct"
	case *types.Interface: // on one line, since a further method breaks every implementation
		var methods []string
		for method := range t.Methods() {
			methods = append(methods, method.Name()+" "+a.spell(method.Type()))
		}
		return "interface{" + strings.Join(methods, "; ") + "}"
	case *types.Signature:
		parameters := a.spellAll(t.Params())
		if t.Variadic() {
			parameters += "..."
		}
		return fmt.Sprintf("func(%s) (%s)", parameters, a.spellAll(t.Results()))
	}
	return t.String()
}

func (a *apiLister) spellAll(tuple *types.Tuple) string {
	var spelt []string
	for variable := range tuple.Variables() {
		spelt = append(spelt, a.spell(variable.Type()))
	}
	return strings.Join(spelt, ", ")
}
