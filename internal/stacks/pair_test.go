package stacks

import (
	"fmt"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// update is what a test compares of an [Update].
type update struct {
	Name, From, To string
	Move           MoveKind
	Purpose        Purpose
}

func TestPair(t *testing.T) {
	const listed = "stacks: [{name: %s, template: a.yaml, region: eu-west-1}, {name: %s, template: a.yaml, region: us-east-1}]"
	cases := []struct {
		why         string
		base, edits files
		want        []update
	}{
		{
			why:   "a template that moves unchanged is the same stack",
			base:  files{"a.yaml": bucket},
			edits: files{"a.yaml": "", "b.yaml": bucket},
			want:  []update{{Name: "b.yaml", From: "a.yaml", To: "b.yaml"}},
		},
		{
			why:   "one that moves and is edited is a guess",
			base:  files{"a.yaml": bucket},
			edits: files{"a.yaml": "", "b.yaml": editedBucket},
			want:  []update{{Name: "b.yaml", From: "a.yaml", To: "b.yaml", Move: MovedAndEdited}},
		},
		{
			why:   "templates that share nothing are two stacks",
			base:  files{"a/template.yaml": bucket},
			edits: files{"a/template.yaml": "", "b/template.yaml": queue},
			want:  []update{{Name: "a/template.yaml", From: "a/template.yaml"}, {Name: "b/template.yaml", To: "b/template.yaml"}},
		},
		{
			why:   "a new real name is a new stack",
			base:  files{"template.yaml": bucket, "samconfig.toml": samconfig("prod", "shop")},
			edits: files{"samconfig.toml": samconfig("prod", "store")},
			want:  []update{{Name: "store", From: "template.yaml", To: "template.yaml", Move: NewName}},
		},
		{
			why:   "regions tell which renamed entry is which",
			base:  files{"a.yaml": bucket, ".cfn-gate.yml": fmt.Sprintf(listed, "a", "b")},
			edits: files{".cfn-gate.yml": fmt.Sprintf(listed, "d", "c")},
			want: []update{
				{Name: "c", From: "a.yaml", To: "a.yaml", Move: Relabelled},
				{Name: "d", From: "a.yaml", To: "a.yaml", Move: Relabelled},
			},
		},
		{
			why:   "a development stack does not excuse the check with unknown values",
			base:  files{"template.yaml": bucket, "samconfig.toml": samconfig("dev", "shop")},
			edits: files{"template.yaml": editedBucket},
			want: []update{
				{Name: "shop", From: "template.yaml", To: "template.yaml"},
				{Name: "template.yaml", From: "template.yaml", To: "template.yaml"},
			},
		},
		{
			why:   "a production stack makes that check a second look",
			base:  files{"template.yaml": bucket, "samconfig.toml": samconfig("prod", "shop")},
			edits: files{"template.yaml": editedBucket},
			want: []update{
				{Name: "shop", From: "template.yaml", To: "template.yaml"},
				{Name: "template.yaml", From: "template.yaml", To: "template.yaml", Purpose: OtherValues},
			},
		},
		{
			why:   "a production stack that the head adds excuses nothing",
			base:  files{"template.yaml": bucket},
			edits: files{"template.yaml": editedBucket, "samconfig.toml": samconfig("prod", "shop")},
			want: []update{
				{Name: "shop", From: "template.yaml", To: "template.yaml"},
				{Name: "template.yaml", From: "template.yaml", To: "template.yaml"},
			},
		},
		{
			why:   "an edited parameter file finds its template",
			base:  files{"a.yaml": bucket, "live.json": `{"Stage": "a"}`},
			edits: files{"live.json": `{"Stage": "b"}`},
			want:  []update{{Name: "live.json", From: "a.yaml", To: "a.yaml"}},
		},
	}
	for _, c := range cases {
		s, err := find(t, c.base, c.edits)
		if err != nil {
			t.Fatalf("%s: %v", c.why, err)
		}
		var got []update
		for _, u := range s.Updates {
			got = append(got, update{u.Name, u.Before.Template.Path, u.After.Template.Path, u.Move.Kind, u.Purpose})
		}
		slices.SortFunc(got, func(a, b update) int { return slices.Compare([]byte(a.Name), []byte(b.Name)) })
		if diff := cmp.Diff(c.want, got); diff != "" {
			t.Errorf("%s:\n%s", c.why, diff)
		}
	}
}

func TestLookAlikesEachFindTheirOwnPartner(t *testing.T) {
	const services = 3 * maxCandidates
	base, edits := files{}, files{}
	for i := range services {
		base[fmt.Sprintf("old/s%d/template.yaml", i)] = bucket
		base[fmt.Sprintf("old/s%d/samconfig.toml", i)] = samconfig("prod", "sam-app")
		edits[fmt.Sprintf("old/s%d/samconfig.toml", i)] = samconfig("prod", "sam-app") + "confirm_changeset = true\n"
		edits[fmt.Sprintf("old/s%d/template.yaml", i)] = ""
		edits[fmt.Sprintf("new/s%d/template.yaml", i)] = editedBucket
	}
	s, err := find(t, base, edits)
	if err != nil {
		t.Fatal(err)
	}
	if len(s.Declared) != services {
		t.Fatalf("got %d declared updates, want %d", len(s.Declared), services)
	}
	for _, u := range s.Declared {
		if u.Base.Pos.File != u.Head.Pos.File || u.Head.Template != "new"+u.Base.Template[len("old"):] {
			t.Errorf("%s of %s is paired with %s of %s", u.Base.Template, u.Base.Pos.File, u.Head.Template, u.Head.Pos.File)
		}
	}
}

func TestANameWithAPlaceholder(t *testing.T) {
	cases := []struct {
		vague, name string
		want        bool
	}{
		{"shop-${{ inputs.stage }}", "shop-prod", true},
		{"shop-${{ inputs.stage }}", "shop", false},
		{"${A}-db", "shop-api", false},
		{"shop", "shop", false},
	}
	for _, c := range cases {
		if got := couldBe(c.vague, c.name); got != c.want {
			t.Errorf("couldBe(%q, %q) = %v", c.vague, c.name, got)
		}
	}
}
