package compat

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// namesOfModels are the fields, methods and constants that belong to one model.
var namesOfModels = []string{
	"Pairs", "ResponseStart", "LeftOut", "AllPairs", "ModelPairs",
	"Limits", "MeetsLimit", "NewFaces", "ModelLimits",
	"MovePenalty", "Mismatched", "Penalised", "Moved", "Moves", "Averaged", "MostlyRight", "ModelPenalty",
}

func TestTheCoreAndTheCommandAskNoModelByName(t *testing.T) {
	// The flags have to be declared, and that is all.
	declared := []string{"cli/flags.go: Pairs", "cli/flags.go: Mismatched", "cli/flags.go: MovePenalty"}
	root := filepath.Join("..", "..", "framework")
	for _, folder := range []string{
		"cli", "internal/search", "internal/verdict", "internal/checkpoint", "internal/diagnosis", "internal/ranges", "internal/rivals",
	} {
		files := 0
		err := fs.WalkDir(os.DirFS(root), folder, func(path string, _ fs.DirEntry, err error) error {
			if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
				return err
			}
			file, err := parser.ParseFile(token.NewFileSet(), filepath.Join(root, path), nil, 0)
			if err != nil {
				return err
			}
			files++
			for _, imported := range file.Imports {
				if strings.Contains(imported.Path.Value, "/internal/models/") {
					t.Errorf("%s imports %s", path, imported.Path.Value)
				}
			}
			for node := range ast.Preorder(file) {
				if use, ok := node.(*ast.SelectorExpr); ok && slices.Contains(namesOfModels, use.Sel.Name) &&
					!slices.Contains(declared, path+": "+use.Sel.Name) {
					t.Errorf("%s asks for %s: give presolve.Facet a method, or ask for a property", path, use.Sel.Name)
				}
			}
			return nil
		})
		if err != nil || files == 0 {
			t.Errorf("%s has %d files: %v", folder, files, err)
		}
	}
}
