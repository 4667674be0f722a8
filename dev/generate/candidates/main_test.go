package main

import (
	"os"
	"strings"
	"testing"
	"testing/fstest"
)

const (
	modelFile = "data/shop/2020-01-01/service-2.json"
	shopModel = `{"operations": {
	  "CreateCart": {"documentation": "<p>Makes a cart. You can have only one cart.</p>"},
	  "UpdateShelf": {"input": {"shape": "In"}, "errors": [{"shape": "ShelfInUse"}, {"shape": "Throttled"}]}},
	 "shapes": {"ShelfInUse": {"documentation": "<p>It has goods.</p>"}, "List": {"member": {"shape": "Part"}},
	  "In": {"members": {"Parts": {"shape": "List"}}},
	  "Part": {"members": {"Wood": {"shape": "In", "documentation": "<p>Oak. It can't be <b>changed</b>.</p>"}}}}}`
)

func shop(t *testing.T, decision string) inputs {
	t.Helper()
	folder := t.TempDir()
	if err := os.CopyFS(folder, fstest.MapFS{"decisions/shop.tsv": {Data: []byte(decision)}}); err != nil {
		t.Fatal(err)
	}
	index := `"AWS::Shop::Cart": "a", "AWS::Shop::Shelf": "a", "AWS::Other::Thing": "a"`
	return inputs{
		folder:   folder,
		botocore: shopWith(shopModel),
		cfnLint: fstest.MapFS{
			"data/schemas/providers/us_east_1.py": {Data: []byte(index)},
			"data/schemas/resources/a.json":       {Data: []byte(`{"primaryIdentifier": ["/properties/Name"]}`)},
		},
	}
}

func shopWith(apiModel string) fstest.MapFS {
	return fstest.MapFS{"__init__.py": {Data: []byte("__version__ = '1.43.11'")}, modelFile: {Data: []byte(apiModel)}}
}

func list(t *testing.T, in inputs) string {
	t.Helper()
	var out strings.Builder
	if err := run(in, &out); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestOnlyWhatIsNewIsListed(t *testing.T) {
	t.Parallel()
	in := shop(t, "AWS::Shop::Cart\tshop:CreateCart\tone in a region\n")
	in.record = true
	const shelf = `AWS::Shop::Shelf (no decision)
  schema: named by [Name], replaced by []
  shop:UpdateShelf
    error, ShelfInUse: It has goods
    cannot be changed, Parts.Wood: It can't be changed

`
	if got := list(t, in); got != shelf {
		t.Errorf("the first run lists\n%s", got)
	}

	in.record = false
	in.botocore = shopWith(strings.Replace(shopModel, "Makes a cart", "This causes an outage", 1))
	for range 2 {
		if got := list(t, in); !strings.Contains(got, "interrupts, the call: This causes an outage") {
			t.Errorf("a new sentence gives\n%s", got)
		}
	}

	in.record = true
	list(t, in)
	if got := list(t, in); strings.Contains(got, "Cart") {
		t.Errorf("after it is recorded, the run lists\n%s", got)
	}
	in.types = []string{"AWS::Shop::Cart"}
	if got := list(t, in); !strings.HasPrefix(got, "AWS::Shop::Cart (decided)") || strings.Contains(got, "Shelf") {
		t.Errorf("a type that is asked for gives\n%s", got)
	}
}

func TestAWrongDecisionIsRefused(t *testing.T) {
	t.Parallel()
	for decision, want := range map[string]string{
		"\nAWS::Shop::Cart\tshop:CreateCart": "shop.tsv:2: want a type",
		"AWS::Shop::Cart\tCreateCart\tnone":  "service:Operation",
		"AWS::Shop::Cart\tshop:Make\tnone":   "no operation Make",
		"AWS::Shop::Cart\tmall:Create\tnone": "no service mall",
	} {
		err := run(shop(t, decision), &strings.Builder{})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", decision, err, want)
		}
	}
}

func TestTheCommittedDecisionsAreWellFormed(t *testing.T) {
	t.Parallel()
	if _, err := readDecisions(os.DirFS(".")); err != nil {
		t.Error(err)
	}
}
