package compat

import (
	"cmp"
	"encoding/json"
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/cluster/campaign"
	"github.com/ccvmin/ccvmin/internal/data/synthetic"
	"github.com/ccvmin/ccvmin/internal/study"
)

func TestTheJSONFieldsOnlyGrow(t *testing.T) {
	var names []string
	for document, form := range map[string]reflect.Type{
		"result":       reflect.TypeFor[framework.Result](),
		"estimate":     reflect.TypeFor[framework.Forecast](),
		"ranges":       reflect.TypeFor[framework.Ranges](),
		"truth":        reflect.TypeFor[synthetic.Truth](),
		"slurm-status": reflect.TypeFor[campaign.Status](),
		"study-plan":   reflect.TypeFor[study.Plan](),
		"study-code":   reflect.TypeFor[study.Code](),
		"study-run":    reflect.TypeFor[study.Record](),
	} {
		names = append(names, jsonFields(document, form)...)
	}
	Hold(t, "json", names)
}

// jsonFields lists the leaves of a type's JSON form, each with its path and kind.
func jsonFields(path string, form reflect.Type) (names []string) {
	switch {
	case form.Implements(reflect.TypeFor[json.Marshaler]()): // a TOML table, whose keys have their own list
		return []string{path + " object"}
	case form.Kind() == reflect.Pointer:
		return jsonFields(path, form.Elem())
	case form.Kind() == reflect.Slice:
		return jsonFields(path+"[]", form.Elem())
	case form.Kind() != reflect.Struct:
		return []string{fmt.Sprint(path, " ", form.Kind())}
	}
	for field := range form.Fields() {
		name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		switch {
		case field.Anonymous && name == "":
			names = append(names, jsonFields(path, field.Type)...)
		case field.IsExported() && name != "-":
			names = append(names, jsonFields(path+"."+cmp.Or(name, field.Name), field.Type)...)
		}
	}
	return names
}
