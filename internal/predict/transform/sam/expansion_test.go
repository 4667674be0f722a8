package sam

import (
	"maps"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// expansion is a SAM template and what it must become. IDs are written without the hash that may end them.
type expansion struct {
	reason string
	// sections has the template's other sections, and resources its Resources, both in YAML.
	sections, resources string
	// types gives the type of each resource of the result. It is not checked if it is nil.
	types map[string]string
	// values gives YAML for some places under Resources, each as keys and indexes with spaces between them.
	// "" means that the place is absent.
	values map[string]string
}

func (c expansion) template() string {
	return c.sections + "\nResources:" + c.resources
}

func checkExpansions(t *testing.T, cases []expansion) {
	t.Helper()
	for _, c := range cases {
		t.Run(c.reason, func(t *testing.T) {
			result, err := expandText(t, c.template())
			if err != nil {
				t.Fatal(err)
			}
			for _, gap := range result.Gaps {
				t.Errorf("%s has a gap: %s", gap.ID, gap.Why)
			}
			resources := withoutHashes(result.Root.Get("Resources"))
			types := map[string]string{}
			for _, f := range resources.Fields {
				types[f.Key] = f.Value.Get("Type").Str()
			}
			if c.types != nil && !maps.Equal(types, c.types) {
				t.Errorf("got the resources %v\nwant %v", types, c.types)
			}
			for place, text := range c.values {
				id, _, _ := strings.Cut(place, " ")
				if resources.Get(id) == nil {
					t.Errorf("there is no resource %s", id)
				}
				got := valueAt(resources, place)
				want := parse(t, "value: "+text).Get("value")
				if !template.Equal(got, want) {
					t.Errorf("%s is %s\nwant %s", place, got.Flat(), want.Flat())
				}
			}
			checkPositions(t, resources)
		})
	}
}

// checkPositions checks that a finding on any generated part would have a line to point at.
func checkPositions(t *testing.T, resources *node) {
	t.Helper()
	resources.Walk(func(n *node) bool {
		if n.Is(template.Scalar) && n.Pos.Line == 0 {
			t.Errorf("%s has no position", n.Text)
		}
		return true
	})
}

func parse(t *testing.T, text string) *node {
	t.Helper()
	root, err := template.Parse("t.yaml", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return root
}

func valueAt(n *node, place string) *node {
	for step := range strings.FieldsSeq(place) {
		if i, err := strconv.Atoi(step); err == nil && i < len(n.Each()) {
			n = n.Each()[i]
		} else {
			n = n.Get(step)
		}
	}
	return n
}

var hashEnding = regexp.MustCompile(`[0-9a-f]{10}\b`)

func withoutHashes(n *node) *node {
	copied := &node{Kind: n.Kind, Pos: n.Pos, Text: hashEnding.ReplaceAllString(n.Text, "")}
	for _, item := range n.Items {
		copied.Items = append(copied.Items, withoutHashes(item))
	}
	for _, f := range n.Fields {
		copied.Fields = append(copied.Fields, field(hashEnding.ReplaceAllString(f.Key, ""), withoutHashes(f.Value)))
	}
	return copied
}
