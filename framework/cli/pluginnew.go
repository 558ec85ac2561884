package cli

import (
	"cmp"
	"errors"
	"fmt"
	"runtime"

	"github.com/spf13/cobra"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/base/suggest"
	"github.com/ccvmin/ccvmin/internal/scaffold"
)

type pluginNewFlags struct{ language, folder, source string }

func (a *app) pluginNewCommand() *cobra.Command {
	const short = "Write a folder with a working plugin, its test and a configuration"
	var f pluginNewFlags
	cmd := &cobra.Command{
		Use:   "new KIND NAME",
		Short: short,
		Long:  short + ".\nKIND is lap, branch, select, bound or heuristic. A sieve has no template.",
		Args:  arguments(2, 2),
		RunE:  func(_ *cobra.Command, args []string) error { return usage(a.newPlugin(args[0], args[1], &f)) },
	}
	cmd.Flags().StringVar(&f.language, "lang", "go", "go or python")
	cmd.Flags().StringVar(&f.folder, "out", "", "`folder` to create (default: NAME)")
	cmd.Flags().StringVar(&f.source, "source", "",
		"the ccvmin `checkout` to build against (default: where this binary was built)")
	return cmd
}

func (a *app) newPlugin(kindName, name string, f *pluginNewFlags) error {
	kind, err := parseKind(kindName)
	if err != nil {
		return err
	}
	if kind == framework.KindSieve {
		return errors.New("there is no template for a sieve, which must be compiled in: " +
			"start from plugins/sieve-extremes in the source, and see docs/plugins/contracts.md")
	}
	if f.language != "go" && f.language != "python" {
		return fmt.Errorf("--lang must be go or python, not %q", f.language)
	}
	if taken, err := a.registry.Find(kind, name); err == nil {
		return fmt.Errorf("there is a plugin %s already: choose another name", taken.FullName())
	}
	namesake := framework.Plugin{Name: name, New: framework.NewBound(nil)} // to have the name checked
	if err := namesake.Validate(); err != nil {
		return err
	}
	folder := cmp.Or(f.folder, name)
	spec := scaffold.Spec{Kind: kind, Name: name, Python: f.language == "python", Source: f.source}
	readme, err := spec.Write(folder)
	if err != nil {
		return err
	}
	a.print(fmt.Sprintf("Wrote the folder %s.\n\n%s", folder, readme))
	if runtime.GOOS == "windows" {
		a.tellLine("note: external plugins need Unix, such as Linux or macOS. " +
			"On Windows, use WSL, or compile a Go plugin in")
	}
	return nil
}

// parseKind takes a kind's name or its prefix.
func parseKind(name string) (framework.Kind, error) {
	var valid []string
	for _, kind := range framework.Kinds() {
		if name == string(kind) || name == kind.Prefix() {
			return kind, nil
		}
		valid = append(valid, string(kind))
	}
	return "", fmt.Errorf("unknown kind %q%s", name, suggest.Hint(name, valid))
}
