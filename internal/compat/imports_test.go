package compat

import (
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/ccvmin/ccvmin/internal/base/build"
)

// layers lists folders from the bottom up, as docs/plugins/architecture.md does. A
// package belongs to the longest that holds it, and may import only from its own
// layer and those below.
var layers = [][]string{
	{"internal/base", "framework/kernel", "framework/near", "internal/pluginpb", "configs", "python"},
	{"framework/contract"},
	{"framework/fit", "internal/config/tomlfile", "internal/config/presets"},
	{"framework/model"},
	{"framework/internal"},
	{"framework"},
	{"internal/config", "internal/data", "internal/report"},
	{"internal/reference", "internal/testenv"},
	{"framework/config", "framework/remote", "framework/plugintest", "framework/dense", "framework/sparse"},
	{"internal/study", "internal/scaffold"},
	{"internal/cluster"},
	{"framework/cli", "internal/call"},
	{"plugins"},
	{"."}, // the one call, and all that nothing imports
}

func layerOf(path string) int {
	layer, longest := len(layers)-1, 0
	for i, folders := range layers {
		for _, folder := range folders {
			if strings.HasPrefix(path+"/", folder+"/") && len(folder) > longest {
				layer, longest = i, len(folder)
			}
		}
	}
	return layer
}

// list returns, for each of this module's packages, some list of its imports, without the module's prefix.
func list(t *testing.T, field string) map[string][]string {
	out, err := exec.Command("go", "list", "-f", `{{.ImportPath}} {{join .`+field+` " "}}`,
		build.Module+"/...").Output()
	if err != nil {
		t.Fatal(err)
	}
	imports := map[string][]string{}
	for line := range strings.Lines(string(out)) {
		words := strings.Fields(strings.ReplaceAll(line, build.Module+"/", "./"))
		imports[strings.TrimPrefix(words[0], "./")] = words[1:]
	}
	return imports
}

func TestImportsRunOneWay(t *testing.T) {
	for from, imports := range list(t, "Imports") {
		for _, imported := range imports {
			to, ours := strings.CutPrefix(imported, "./")
			if ours && layerOf(to) > layerOf(from) {
				t.Errorf("%s imports %s, which lies above it", from, to)
			}
			// A built-in plugin is an example of what anyone can write.
			if ours && strings.HasPrefix(from, "plugins") && strings.Contains(to, "internal/") {
				t.Errorf("%s imports %s, which a third party cannot", from, to)
			}
		}
	}
}

func TestSolvingWithAPresetLinksNoClusterOrPluginProcess(t *testing.T) {
	linked := list(t, "Deps")[build.Module]
	if !slices.Contains(linked, "./framework/config") {
		t.Fatalf("the one call links only %v", linked)
	}
	for _, path := range linked {
		if strings.Contains(path, "internal/cluster") || strings.Contains(path, "grpc") || path == "os/exec" {
			t.Errorf("it links %s", path)
		}
	}
}
