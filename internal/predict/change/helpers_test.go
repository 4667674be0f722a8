package change_test

import (
	"os"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/google/go-cmp/cmp"

	"github.com/cfn-gate/cfn-gate/dev/fixture"
	"github.com/cfn-gate/cfn-gate/internal/predict/change"
	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/predict/spec"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

func TestMain(m *testing.M) {
	fixture.Seed("100")
	os.Exit(m.Run())
}

var catalog = spec.NewCatalog()

// isProd starts a template that has the condition IsProd.
const isProd = `
Parameters:
  Env: {Type: String, AllowedValues: [dev, prod]}
Conditions:
  IsProd: !Equals [!Ref Env, prod]`

// failer is what testing.T and rapid.T have in common.
type failer interface {
	Helper()
	Fatal(args ...any)
}

// update is a comparison, with the algebra that describes its outcomes.
type update struct {
	*change.Comparison
	algebra *value.Algebra
}

// compare works out the update of a template, which may nest another as child.yaml.
// Each edit in them is written «old¦new», as [fixture.Sides] reads it.
func compare(t failer, root, child string) update {
	t.Helper()
	baseRoot, headRoot := fixture.Sides(root)
	baseChild, headChild := fixture.Sides(child)
	algebra := value.NewAlgebra()
	input := resolve.Input{Base: side(t, baseRoot, baseChild), Head: side(t, headRoot, headChild)}
	base, head, err := resolve.Resolve(algebra, input)
	if err != nil {
		t.Fatal(err)
	}
	return update{Comparison: change.Compare(algebra, catalog, base, head, nil), algebra: algebra}
}

func side(t failer, root, child string) resolve.Side {
	t.Helper()
	node, err := template.Read("root.yaml", []byte(root))
	if err != nil {
		t.Fatal(err)
	}
	files := fstest.MapFS{"child.yaml": {Data: []byte(child)}}
	return resolve.Side{File: template.File{FS: files, Path: "root.yaml", Name: "root.yaml"}, Root: node}
}

// effects describes every effect of the update, in order.
func (u update) effects() []string {
	var lines []string
	for _, c := range u.Changes {
		for _, e := range c.Effects {
			lines = append(lines, c.ID+": "+u.describe(e))
		}
	}
	return lines
}

// describe writes an effect as, for example, "possible Replace at Properties.Name via Queue, destroyed".
func (u update) describe(e change.Effect) string {
	var b strings.Builder
	if !e.Certain {
		b.WriteString("possible ")
	}
	b.WriteString(string(e.Action))
	if len(e.Cause.Path) > 0 {
		b.WriteString(" at " + e.Cause.Dotted())
	}
	if e.Cause.Via != nil {
		b.WriteString(" via " + e.Cause.Via.ID)
	}
	if e.Fate != "" {
		b.WriteString(", " + string(e.Fate))
	}
	if e.Consented {
		b.WriteString(" with consent")
	}
	switch e.Weight {
	case change.PolicyOnly:
		b.WriteString(", policy only")
	case change.Bookkeeping:
		b.WriteString(", bookkeeping")
	}
	if e.When != outcome.Always {
		b.WriteString(", if " + u.algebra.Describe(e.When))
	}
	return b.String()
}

// effectsCase is an update, and all the effects that it must have.
type effectsCase struct {
	reason      string
	root, child string
	want        []string
}

func checkEffects(t *testing.T, cases []effectsCase) {
	t.Helper()
	for _, c := range cases {
		t.Run(c.reason, func(t *testing.T) {
			got := compare(t, c.root, c.child).effects()
			if diff := cmp.Diff(c.want, got); diff != "" {
				t.Errorf("effects (-want +got):\n%s", diff)
			}
		})
	}
}
