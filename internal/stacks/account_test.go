package stacks

import (
	"testing"

	"github.com/google/go-cmp/cmp"
)

// gap is what a test compares of a [Gap].
type gap struct {
	Kind   GapKind
	File   string
	Unsure bool
}

func summary(gaps []Gap) []gap {
	var summaries []gap
	for _, g := range gaps {
		summaries = append(summaries, gap{g.Kind, g.File, g.Unsure})
	}
	return summaries
}

func TestAccountNeedsNoEarlierStep(t *testing.T) {
	template := File{Name: "a.yaml", Role: Template, Reason: HasResources}
	changed := []ChangedFile{{Name: "a.yaml", Base: template, Head: File{Role: Unrelated, Reason: OtherContent}}}
	stack := &Declaration{ByTool: noTool}
	cases := []struct {
		why     string
		updates []*Update
		want    []gap
	}{
		{"no update was made", nil, []gap{{Kind: FileUnused, File: "a.yaml"}}},
		{"an update was made, but is not checked", []*Update{{Base: stack, Head: stack}}, []gap{{Kind: FileUnused, File: "a.yaml"}}},
		{"a check reads it", []*Update{{Base: stack, Head: stack, Touched: true, reads: []string{"a.yaml"}}}, nil},
		{
			"a check would read it, but cannot",
			[]*Update{{Base: stack, Head: stack, Touched: true, reads: []string{"a.yaml"}, Obstacle: Obstacle{Kind: TemplateIsLFSPointer}}},
			[]gap{{Kind: StackNotRead}},
		},
	}
	for _, c := range cases {
		if diff := cmp.Diff(c.want, summary(Account(changed, c.updates))); diff != "" {
			t.Errorf("%s:\n%s", c.why, diff)
		}
	}
}

func TestGaps(t *testing.T) {
	app := files{"cdk.json": `{"app": "python3 infra/app.py"}`, "infra/app.py": "a"}
	output := files{"cdk.out/manifest.json": assembly, "cdk.out/App.template.json": topicJSON}
	snapshot := files{"test/a.snapshot/manifest.json": assembly, "test/a.snapshot/App.template.json": topicJSON}
	const broken = "[prod.deploy.parameters]\nstack_name shop\n"
	cases := []struct {
		why         string
		base, edits files
		want        []gap
	}{
		{"an app's code changes", app, files{"infra/app.py": "b", "site/a.py": "b"}, []gap{{AppNotBuilt, "infra/app.py", false}}},
		{"code outside its folder changes", app, files{"site/a.py": "b"}, []gap{{AppNotBuilt, "site/a.py", true}}},
		{"a snapshot is not its output", app.with(snapshot), files{"infra/app.py": "b"}, []gap{{AppNotBuilt, "infra/app.py", false}}},
		{"its output stays", app.with(output), files{"infra/app.py": "b"}, []gap{{AppOutputUnchanged, "infra/app.py", true}}},
		{"its output follows", app.with(output), files{"infra/app.py": "b", "cdk.out/App.template.json": topicJSON + "\n"}, nil},
		{"a policy of no stack", nil, files{"p.json": denyAll}, []gap{{FileUnused, "p.json", true}}},
		{"a flat map of no template", files{"en.json": `{"a": "b"}`}, files{"en.json": `{"a": "c"}`}, nil},
		{
			"a parameter file gains a stray key",
			files{"a.yaml": bucket, "p.json": `{"Stage": "a"}`},
			files{"p.json": `{"Stage": "a", "Size": "1"}`},
			[]gap{{ValueWithoutParameter, "p.json", false}},
		},
		{
			"a parameter file fits two templates",
			files{"a.yaml": bucket, "b.yaml": bucket, "x.json": `{"Stage": "a"}`},
			files{"x.json": `{"Stage": "b"}`},
			[]gap{{ValuesFitSeveral, "x.json", false}},
		},
		{"a new deploy file is broken", nil, files{"samconfig.toml": broken}, []gap{{DeployFileUnreadable, "samconfig.toml", false}}},
		{
			"a sample that was good is broken",
			files{"examples/samconfig.toml": samconfig("prod", "shop")},
			files{"examples/samconfig.toml": broken},
			[]gap{{DeployFileUnreadable, "examples/samconfig.toml", true}},
		},
		{
			"the values of an entry with no template change",
			files{".cfn-gate.yml": "stacks: [{template: gone.yaml, parameters: p.json}]", "p.json": `{"A": "a"}`},
			files{"p.json": `{"A": "b"}`},
			[]gap{{EntryMatchesNoFile, "p.json", false}},
		},
	}
	for _, c := range cases {
		s, err := find(t, c.base, c.edits)
		if err != nil {
			t.Errorf("%s: %v", c.why, err)
		} else if diff := cmp.Diff(c.want, summary(s.Gaps)); diff != "" {
			t.Errorf("%s:\n%s", c.why, diff)
		}
	}
}

func TestADeployFileThatWasGoodMustStayReadable(t *testing.T) {
	base := files{"template.yaml": bucket, "samconfig.toml": samconfig("prod", "shop")}
	if _, err := find(t, base, files{"samconfig.toml": "[prod.deploy.parameters]\nstack_name shop\n"}); err == nil {
		t.Error("a samconfig that SAM would refuse passes")
	}
}
