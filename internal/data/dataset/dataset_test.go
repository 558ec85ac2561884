package dataset

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/ccvmin/ccvmin/framework"
)

const flats = "id,size,site,price\nk,1,a,30\nl,2,b,50\nm,3,a,10\nn,5,b,20\n"

func fromText(text string, spec Spec) (*Dataset, error) {
	spec.Files = []string{"-"}
	return Load(spec, strings.NewReader(text))
}

func TestEachColumnGetsItsRole(t *testing.T) {
	for want, spec := range map[string]Spec{
		"[size] [price] [a b a b]":        {Block: "site", Carry: []string{"id"}},
		"[size size^2] [price] []":        {X: []string{"2"}, Powers: []string{"size=2"}},
		"[price site=b] [size] []":        {X: []string{"PRICE", "site"}, Y: []string{"size"}, Dummies: []string{"site"}, Intercept: true},
		"[site=a site=b] [size price] []": {X: []string{"site"}, Y: []string{"size", "price"}, Dummies: []string{"site"}},
	} {
		d, err := fromText(flats, spec)
		if err != nil {
			t.Fatalf("%s: %v", want, err)
		}
		if p := d.Problem; fmt.Sprint(ColumnNames(p.Design), ColumnNames(p.Responses), p.DesignBlocks) != want {
			t.Errorf("got %+v, want %s", p, want)
		}
	}
}

func TestAFaultIsNamedWithItsPlaceOrItsRemedy(t *testing.T) {
	for want, c := range map[string]struct {
		text string
		spec Spec
	}{
		`did you mean "size"`: {flats, Spec{X: []string{"sise"}}},
		"--drop-missing":      {"x,y\n1,2\nNA,3\n4,5\n", Spec{}},
		"--pairs":             {"x,y\n1,2\n2,NA\n4,5\n", Spec{}},
		"line 3":              {"x,y\n1,2\nfour,3\n4,5\n", Spec{}},
	} {
		_, err := fromText(c.text, c.spec)
		if _, isInput := errors.AsType[*framework.InputError](err); !isInput || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q in %v", want, err)
		}
	}
}

func TestACarriedColumnMovesWithItsResponse(t *testing.T) {
	d, err := fromText(flats, Spec{Block: "site", Carry: []string{"id"}})
	if err != nil {
		t.Fatal(err)
	}
	result := &framework.Result{Assignment: []int{2, 3, 0, 1}, Fitted: [][]float64{{10, 20, 30, 50}}}
	var out strings.Builder
	if err := d.Paired(result, 0).Write(&out, NewTarget("-")); err != nil {
		t.Fatal(err)
	}
	if lines := strings.Split(out.String(), "\n"); len(lines) != 6 || lines[1] != "m,1,a,10,3,10,0" {
		t.Errorf("got:\n%s", &out)
	}
}
