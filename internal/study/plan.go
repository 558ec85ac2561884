// Package study runs variants × instances and stores each run at once, so that
// a study can be stopped, extended and resumed.
package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ccvmin/ccvmin/configs"
	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/base/suggest"
	"github.com/ccvmin/ccvmin/internal/config/jobspec"
	"github.com/ccvmin/ccvmin/internal/config/layers"
	"github.com/ccvmin/ccvmin/internal/config/tomlfile"
	"github.com/ccvmin/ccvmin/internal/data/dataset"
)

const (
	maxRuns     = 1_000_000
	maxVariants = 1000
)

// A Plan is a study, checked and expanded. It is the folder's study.json.
type Plan struct {
	Version   int        `json:"version"`
	Title     string     `json:"title"`
	Baseline  int        `json:"baseline"` // an index into Variants
	Variants  []Variant  `json:"variants"`
	Instances []Instance `json:"instances"`
	Runs      []Run      `json:"runs"`
	Report    Reporting  `json:"report,omitzero"`
	// Verify has each run done a second time, untimed, with its plugins cross-checked.
	Verify bool `json:"verify,omitempty"`

	// Notes are about the data files.
	Notes []framework.Warning `json:"-"`
	// Slurm is for running the study on a cluster.
	Slurm jobspec.Resources `json:"-"`
}

// A Variant is a resolved configuration.
type Variant struct {
	Name   string           `json:"name"`
	Config framework.Config `json:"config"`
	Given  Given            `json:"given,omitempty"`
	dataset.MostlyRight
	// Depends are further files whose change repeats its runs.
	Depends []string `json:"depends,omitempty"`
	// Warnings are about its configuration.
	Warnings []framework.Warning `json:"warnings,omitempty"`
}

// A Run is one variant on one instance.
type Run struct {
	Variant  int `json:"variant"`
	Instance int `json:"instance"`
	// Key names the run's file. It is a digest of the settings and the instance, to
	// which ChooseRuns adds the number of a repetition.
	Key string `json:"key"`
}

// Shipped returns the names of the built-in studies.
func Shipped() []string {
	entries, _ := configs.Files.ReadDir("studies") // it is embedded
	var names []string
	for _, entry := range entries {
		names = append(names, strings.TrimSuffix(entry.Name(), ".toml"))
	}
	return names
}

// A Source says where a study is.
type Source struct {
	// Name is a file or a shipped study.
	Name string
	// Data is the folder that data files are relative to; by default the study's own.
	Data string
	// Seeds, unless 0, keeps only so many seeds. Overrides are as for --set.
	Seeds     int
	Overrides []string
	Verify    bool
}

func (s Source) read() (document *node, dir string, err error) {
	document, err = tomlfile.Read(s.Name)
	if info, statErr := os.Stat(s.Name); errors.Is(err, fs.ErrNotExist) || statErr == nil && info.IsDir() {
		data, err := configs.Files.ReadFile("studies/" + s.Name + ".toml")
		if err != nil {
			return nil, "", fmt.Errorf("%q is neither a file nor a shipped study%s",
				s.Name, suggest.Hint(s.Name, Shipped()))
		}
		document, err = tomlfile.Parse("study "+s.Name, data)
		return document, ".", err
	}
	return document, filepath.Dir(s.Name), err
}

// Load reads a study and checks all of it. To check their options, it starts
// its external plugins.
func Load(ctx context.Context, source Source, registry *framework.Registry) (*Plan, error) {
	document, dir, err := source.read()
	if err != nil {
		return nil, err
	}
	keys := []string{"title", "baseline", "search", "instances", "variant", "report", "slurm", "depends"}
	if err := document.Only("a study", keys...); err != nil {
		return nil, err
	}
	if document.Table["instances"] == nil || document.Table["variant"] == nil {
		return nil, document.Errorf("a study needs [instances] and at least one [[variant]]")
	}
	r := &reader{table: document}
	p := &Plan{
		Version: plainVersion,
		Verify:  source.Verify,
		Title:   cmp.Or(r.text("title"), strings.TrimSuffix(filepath.Base(source.Name), ".toml")),
	}
	baseline := r.text("baseline")
	if r.err != nil {
		return nil, r.err
	}
	if p.Report, err = readReporting(document.Table["report"]); err != nil {
		return nil, err
	}
	if p.Slurm, err = layers.Resources(document.Table["slurm"], source.Overrides); err != nil {
		return nil, err
	}
	if err := p.addInstances(document.Table["instances"], cmp.Or(source.Data, dir), source.Seeds); err != nil {
		return nil, err
	}
	depends, err := readDepends(document, dir)
	if err != nil {
		return nil, err
	}
	var common []change
	if search := document.Table["search"]; search != nil {
		common = []change{{"search", search}}
	}
	for _, table := range document.Table["variant"].Items() {
		variants, err := expandVariant(table, common, dir)
		if err != nil {
			return nil, err
		}
		for _, v := range variants {
			v.depends = slices.Concat(depends, v.depends)
			if err := p.addVariant(ctx, v, source.Overrides, registry); err != nil {
				return nil, table.Errorf("variant %q: %w", v.name, err)
			}
		}
	}
	if len(p.Runs) == 0 {
		return nil, document.Errorf("the study has no runs")
	}
	if p.Baseline = slices.Index(p.VariantNames(), cmp.Or(baseline, p.Variants[0].Name)); p.Baseline < 0 {
		return nil, document.Table["baseline"].Errorf("no variant is named %q%s",
			baseline, suggest.Hint(baseline, p.VariantNames()))
	}
	// By instance, so that a drift in the machine's speed touches all variants alike.
	slices.SortStableFunc(p.Runs, func(a, b Run) int { return a.Instance - b.Instance })
	return p, nil
}

// Commands lists the programs that the variants would run.
func (p *Plan) Commands() (commands [][]string) {
	for _, v := range p.Variants {
		commands = append(commands, v.Config.Commands()...)
	}
	slices.SortFunc(commands, slices.Compare)
	return slices.CompactFunc(commands, slices.Equal)
}

// VariantNames returns the variants' names.
func (p *Plan) VariantNames() []string {
	var names []string
	for _, v := range p.Variants {
		names = append(names, v.Name)
	}
	return names
}

func (p *Plan) addInstances(tables *node, dir string, mostSeeds int) error {
	dir, err := filepath.Abs(dir)
	if err != nil {
		return err
	}
	taken := map[string]int{}
	for _, table := range tables.Items() {
		var instances []Instance
		var notes []framework.Warning
		if table.Table["files"] != nil {
			instances, notes, err = fileInstances(table, dir)
		} else {
			instances, err = generatedInstances(table)
		}
		if err != nil {
			return err
		}
		p.Notes = append(p.Notes, notes...)
		seeds := (&reader{table: table}).seeds()
		for _, in := range instances {
			if mostSeeds > 0 && slices.Index(seeds, in.Seed) >= mostSeeds {
				continue
			}
			if taken[in.Name]++; taken[in.Name] > 1 {
				in.Name += fmt.Sprintf(" (%d)", taken[in.Name])
			}
			p.Instances = append(p.Instances, in)
		}
	}
	return nil
}

func (p *Plan) addVariant(ctx context.Context, v variant, overrides []string, registry *framework.Registry) error {
	if slices.Contains(p.VariantNames(), v.name) {
		return errors.New("two variants have this name")
	}
	if len(p.Runs)+len(p.Instances) > maxRuns {
		return fmt.Errorf("the study has more than %d runs", maxRuns)
	}
	config, _, err := v.stack.Resolve(registry, overrides)
	if err != nil {
		return err
	}
	if config, err = registry.ResolveExternal(ctx, config); err != nil {
		return v.stack.Locate(err)
	}
	config.Search.Threads = max(1, config.Search.Threads) // "every core" would differ from machine to machine
	resolved := Variant{
		Name:        v.name,
		Config:      config,
		Given:       v.given,
		MostlyRight: v.mostlyRight,
		Depends:     v.depends,
		Warnings:    registry.Warnings(config),
	}
	p.Version = max(p.Version, versionFor(v.mostlyRight))
	identity, err := resolved.identity()
	if err != nil {
		return err
	}
	tried := map[string]bool{}
	var unheeded []framework.Warning // on every instance so far
	for i, in := range p.Instances {
		if v.maxN > 0 && in.Columns > v.maxN || v.maxSeed > 0 && in.Seed > v.maxSeed {
			continue
		}
		shape := in.Digest
		if g := in.Generated; g != nil {
			shape = fmt.Sprint(g.Rows, g.Columns, g.Blocks, g.Responses, g.Observed, g.Outliers)
		}
		if !tried[shape] {
			problem, err := accepted(ctx, in, resolved, registry)
			if err != nil {
				return fmt.Errorf("instance %q: %w", in.Name, err)
			}
			switch {
			case len(tried) == 0:
				unheeded = unheededOn(problem, config, registry)
			case len(unheeded) > 0: // or a further presolve would be for nothing
				here := unheededOn(problem, config, registry)
				isHeeded := func(w framework.Warning) bool { return !slices.Contains(here, w) }
				unheeded = slices.DeleteFunc(unheeded, isHeeded)
			}
		}
		tried[shape] = true
		in.Name, in.File = "", nil // neither changes a result
		p.Runs = append(p.Runs, Run{len(p.Variants), i, digest([]string{identity, digest(in)})})
	}
	resolved.Warnings = append(resolved.Warnings, unheeded...)
	p.Variants = append(p.Variants, resolved)
	return nil
}

// accepted returns an instance's problem, or an error if presolve or a plugin refuses it.
func accepted(ctx context.Context, in Instance, v Variant, registry *framework.Registry) (framework.Problem, error) {
	p, err := prepare(in, v, registry)
	if err != nil {
		return p.problem, err
	}
	return p.problem, framework.Check(ctx, p.problem, p.settings)
}

// unheededOn warns of the keys that have no effect on a problem.
func unheededOn(problem framework.Problem, config framework.Config, registry *framework.Registry) []framework.Warning {
	instance, err := framework.Presolve(problem)
	if err != nil { // only its cases can be searched, so there is no one instance to judge
		return nil
	}
	return registry.Unheeded(config, instance)
}

// identity is a digest of a variant's settings, and of which files it declares.
// What those hold is checked for each stored run.
func (v Variant) identity() (string, error) {
	files, err := declaredFiles(v.Config, v.Depends)
	if err != nil {
		return "", err
	}
	extras := ""
	if len(files) > 0 {
		extras += digest(files)
	}
	if v.MostlyRight != (dataset.MostlyRight{}) {
		extras += digest(v.MostlyRight)
	}
	if len(v.Given) > 0 {
		extras += digest(v.Given)
	}
	return digest([]string{digest(v.Config), extras}), nil
}
