package audit_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/google/go-cmp/cmp"
	"github.com/rogpeppe/go-internal/txtar"

	"github.com/cfn-gate/cfn-gate/checker"
	"github.com/cfn-gate/cfn-gate/dev/fixture"
)

func TestMain(m *testing.M) {
	fixture.Seed("400")
	os.Exit(m.Run())
}

// TestCases runs testdata/*.txtar, whose format testdata/README.md describes.
func TestCases(t *testing.T) {
	archives, _ := filepath.Glob("testdata/*.txtar")
	if len(archives) == 0 {
		t.Fatal("no cases")
	}
	for _, name := range archives {
		archive, err := txtar.ParseFile(name)
		if err != nil {
			t.Fatal(err)
		}
		for _, file := range archive.Files {
			t.Run(filepath.Base(name)+"/"+file.Name, func(t *testing.T) {
				t.Parallel()
				runCase(t, expandSnippets(string(archive.Comment), string(file.Data)))
			})
		}
	}
}

// expandSnippets puts the text of each "NAME = text" line of an archive's comment in place of %NAME%.
func expandSnippets(comment, text string) string {
	for _, line := range slices.Backward(strings.Split(comment, "\n")) {
		if name, snippet, ok := strings.Cut(line, " = "); ok {
			text = strings.ReplaceAll(text, "%"+name+"%", snippet)
		}
	}
	return text
}

// update is a case's files, on both sides.
type update struct {
	base, head fstest.MapFS
	sections   map[string]string
}

func parseCase(text string) update {
	u := update{fstest.MapFS{}, fstest.MapFS{}, map[string]string{}}
	for _, section := range strings.Split("template\n"+text, "\n== ") {
		name, content, _ := strings.Cut(section, "\n")
		u.sections[name] = content
		base, head := fixture.Sides(content + "\n")
		for side, content := range map[*fstest.MapFS]string{&u.base: base, &u.head: head} {
			if strings.TrimSpace(content) != "" {
				(*side)[name] = &fstest.MapFile{Data: []byte(content)}
			}
		}
	}
	return u
}

func (u update) stack(name string) checker.Stack {
	file := func(fsys fstest.MapFS, name string) checker.File {
		if fsys[name] == nil {
			return checker.File{}
		}
		return checker.File{FS: fsys, Path: name}
	}
	revision := func(fsys fstest.MapFS) checker.Revision {
		r := checker.Revision{Template: file(fsys, name)}
		if name == "template" {
			if r.Parameters, r.Policy = file(fsys, "parameters"), file(fsys, "policy"); fsys["role"] != nil {
				r.DeployRole = []checker.File{file(fsys, "role")}
			}
		}
		return r
	}
	s := checker.Stack{Base: revision(u.base), Head: revision(u.head), OverridePolicy: file(u.head, "override")}
	s.Region, s.Account = strings.TrimSpace(u.sections[strings.TrimPrefix(name+" region", "template ")]), strings.TrimSpace(u.sections["account"])
	return s
}

func (u update) check(t testing.TB) (checker.StackReport, error) {
	t.Helper()
	var options checker.Options
	stacks := []checker.Stack{u.stack("template")}
	if _, ok := u.sections["other"]; ok {
		stacks = append(stacks, u.stack("other"))
	}
	if u.head["schema.json"] != nil {
		options.Schemas = checker.File{FS: u.head, Path: "schema.json"}
	}
	report, err := checker.Check(t.Context(), stacks, options)
	if len(report.Stacks) == 0 {
		return checker.StackReport{}, err
	}
	return report.Stacks[0], err
}

func summarise(c checker.Change) string {
	action := string(c.Action)
	if c.Certainty == checker.Possible {
		action += "?"
	}
	return strings.TrimSpace(fmt.Sprint(action, " ", c.LogicalID, " ", c.Fate))
}

func runCase(t *testing.T, text string) {
	t.Helper()
	u := parseCase(text)
	result, err := u.check(t)
	if want, ok := u.sections["error"]; ok || err != nil {
		if err == nil || !ok || !strings.Contains(err.Error(), strings.TrimSpace(want)) {
			t.Fatalf("error = %v, want %q", err, want)
		}
		return
	}
	// detail gives, for each line of the result, the text that it is at and all that it says.
	type detail struct{ at, says string }
	line := func(file string, line int) string {
		files := u.head
		if files[file] == nil {
			files = u.base
		}
		if lines := strings.Split(string(files[file].Data), "\n"); line > 0 && line <= len(lines) {
			return lines[line-1]
		}
		return ""
	}
	var got, want []string
	details, everything := map[string][]detail{}, fmt.Sprintf("%+v", result)
	note := func(summary string, d detail) {
		got, details[summary] = append(got, summary), append(details[summary], d)
	}
	for _, c := range result.Changes {
		note(summarise(c), detail{line(c.Causes[0].File, c.Causes[0].Line), c.When + c.Note + c.Causes[0].Path})
	}
	for _, f := range result.Findings {
		note(strings.TrimSpace(fmt.Sprint(f.Severity, " ", f.Rule, " ", f.LogicalID)), detail{line(f.File, f.Line), f.Message})
	}
	for wanted := range strings.Lines(strings.TrimSpace(u.sections["want"])) {
		if hidden, ok := strings.CutPrefix(strings.TrimSpace(wanted), "never "); ok {
			if strings.Contains(everything, hidden) {
				t.Errorf("the report holds %q: %s", hidden, everything)
			}
			continue
		}
		phrases := strings.Split(strings.TrimSpace(wanted), " ~")
		summary, at, _ := strings.Cut(phrases[0], " @")
		want = append(want, summary)
		if found := details[summary]; found != nil && !slices.ContainsFunc(found, func(d detail) bool {
			return strings.Contains(d.at, at) && !slices.ContainsFunc(phrases[1:], func(phrase string) bool { return !strings.Contains(d.says, phrase) })
		}) {
			t.Errorf("want %s\ngot %q", strings.TrimSpace(wanted), found)
		}
	}
	slices.Sort(got)
	slices.Sort(want)
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got):\n%s\n%+v", diff, result.Findings)
	}
}
