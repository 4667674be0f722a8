package template_test

import (
	"testing"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

func TestARepeatedKeyIsItsLastValue(t *testing.T) {
	for _, text := range []string{
		"Resources:\n  A: first\n  B: other\n  A: last\n",
		"x: &x last\nResources:\n  A: first\n  A: *x\n  B: *x\n",
		`{"Resources": {"A": "first", "B": "other", "A": "last"}}`,
		`{"TemplateBody": "Resources: {A: first, B: other, A: last}"}`,
	} {
		root, err := template.Read("f", []byte(text))
		if err != nil {
			t.Fatalf("%q: %v", text, err)
		}
		resources := root.Get("Resources")
		if len(resources.Fields) != 2 || resources.Get("A").Str() != "last" {
			t.Errorf("%q: got %s", text, resources.Flat())
		}
		repeats := template.Repeats(root)
		if len(repeats) != 1 || repeats[0].Earlier.Text != "first" || repeats[0].Earlier.Pos.File != "f" {
			t.Errorf("%q: repeats = %+v", text, repeats)
		}
	}
}

func TestParseRefusesAKeyWithTwoValues(t *testing.T) {
	_, err := template.Parse("f", []byte("{\"Resources\": {\n\"A\": {},\n\"A\": []}}"))
	if err == nil || err.Error() != `f:3: duplicate key "A", first at line 2` {
		t.Errorf("error = %v", err)
	}
}

func TestRefuseNewRepeats(t *testing.T) {
	repeats := func(text string) []template.Repeat {
		root, err := template.ParseLastWins("f", []byte(text))
		if err != nil {
			t.Fatal(err)
		}
		return template.Repeats(root)
	}
	for _, c := range []struct {
		why, base, head string
		refused         bool
	}{
		{"it is new", "{a: 1}", "{a: 1, a: 2}", true},
		{"it is new, and says the same", "{a: 1}", "{a: 1, a: 1}", false},
		{"it is unchanged", "{a: 1, a: 2}", "{a: 1, a: 2}", false},
		{"its values are edited", "{a: 1, a: 2}", "{a: 3, a: 4}", false},
		{"it comes to differ", "{a: 1, a: 1}", "{a: 1, a: 2}", false},
		{"it is mended", "{a: 1, a: 2}", "{a: 2}", false},
		{"a third is added", "{a: 1, a: 2}", "{a: 1, a: 2, a: 3}", true},
		{"another key is repeated instead", "{a: 1, a: 2}", "{b: 1, b: 2}", true},
		{"its place in a list shifts", "[{a: 1, a: 2}]", "[x, {a: 3, a: 2}]", false},
		{"its resource is renamed", "{R: {a: 1, a: 2}}", "{S: {a: 1, a: 2}}", false},
		{"its resource is copied", "{R: {a: 1, a: 2}}", "{R: {a: 1, a: 2}, S: {a: 1, a: 2}}", true},
	} {
		err := template.RefuseNewRepeats(repeats(c.base), repeats(c.head))
		if (err != nil) != c.refused {
			t.Errorf("%s: error = %v", c.why, err)
		}
	}
}
