package audit_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/cfn-gate/cfn-gate/checker"
	"github.com/cfn-gate/cfn-gate/dev/fixture"
)

// This file reads the cases and the tables, whose notation testdata/README.md describes.

type namedCase struct {
	name, text string
}

// readCases gives every case of every archive, with its snippets expanded.
func readCases(t testing.TB) []namedCase {
	t.Helper()
	paths, err := filepath.Glob("testdata/*.txtar")
	if err != nil || len(paths) == 0 {
		t.Fatalf("no cases: %v", err)
	}
	var cases []namedCase
	for _, path := range paths {
		archive, err := txtar.ParseFile(path)
		if err != nil {
			t.Fatal(err)
		}
		for _, file := range archive.Files {
			cases = append(cases, namedCase{
				name: filepath.Base(path) + "/" + file.Name,
				text: expandSnippets(string(archive.Comment), string(file.Data)),
			})
		}
	}
	return cases
}

// expandSnippets puts the text of each "NAME = text" line of an archive's comment in place of %NAME%.
// It starts with the last line, so that a snippet may use those above it.
func expandSnippets(comment, text string) string {
	for _, line := range slices.Backward(strings.Split(comment, "\n")) {
		if name, snippet, ok := strings.Cut(line, " = "); ok {
			text = strings.ReplaceAll(text, "%"+name+"%", snippet)
		}
	}
	return text
}

// readTable gives the rows of a file in testdata/tables. Each has that many cells, of which the last may be left out.
func readTable(t *testing.T, name string, columns int) [][]string {
	t.Helper()
	var rows [][]string
	for line := range strings.Lines(tableText(t, name)) {
		cells := strings.Split(strings.TrimSpace(line), " | ")
		if len(cells) == columns-1 {
			cells = append(cells, "")
		}
		if len(cells) != columns {
			t.Fatalf("%s: want %d cells in %q", name, columns, line)
		}
		rows = append(rows, cells)
	}
	return rows
}

// tableText joins the files of a table: harms.txt goes on in each harms_*.txt.
func tableText(t *testing.T, name string) string {
	t.Helper()
	pattern := strings.TrimSuffix(name, ".txt") + "*.txt"
	files, err := filepath.Glob(filepath.Join("testdata", "tables", pattern))
	if err != nil || files == nil {
		t.Fatalf("no table %s: %v", name, err)
	}
	var text strings.Builder
	for _, file := range files {
		data, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		text.Write(data)
	}
	return text.String()
}

// typesIn gives the full names of the types in a cell, which leaves out "AWS::".
func typesIn(cell string) []string {
	var names []string
	for name := range strings.FieldsSeq(cell) {
		if !strings.HasPrefix(name, "Custom::") {
			name = "AWS::" + name
		}
		names = append(names, name)
	}
	return names
}

// update is a case's files, on both sides.
type update struct {
	base, head fstest.MapFS
	// sections has each section as it is written, by its name.
	sections map[string]string
}

func parseCase(text string) update {
	u := update{base: fstest.MapFS{}, head: fstest.MapFS{}, sections: map[string]string{}}
	for section := range strings.SplitSeq("template\n"+text, "\n== ") {
		name, content, _ := strings.Cut(section, "\n")
		u.sections[name] = content
		base, head := fixture.Sides(content + "\n")
		addUnlessBlank(u.base, name, base)
		addUnlessBlank(u.head, name, head)
	}
	return u
}

func addUnlessBlank(side fstest.MapFS, name, content string) {
	if strings.TrimSpace(content) != "" {
		side[name] = &fstest.MapFile{Data: []byte(content)}
	}
}

// fileOf gives a file of one side, or none if that side lacks it.
func fileOf(side fstest.MapFS, name string) checker.File {
	if side[name] == nil {
		return checker.File{}
	}
	return checker.File{FS: side, Path: name}
}

func (u update) setting(name string) string {
	return strings.TrimSpace(u.sections[name])
}

// stack gives the stack that the case is about.
func (u update) stack() checker.Stack {
	return checker.Stack{
		Base:           revisionOf(u.base),
		Head:           revisionOf(u.head),
		OverridePolicy: fileOf(u.head, "override"),
		Region:         u.setting("region"),
		Account:        u.setting("account"),
	}
}

func revisionOf(side fstest.MapFS) checker.Revision {
	revision := checker.Revision{
		Template:   fileOf(side, "template"),
		Parameters: fileOf(side, "parameters"),
		Policy:     fileOf(side, "policy"),
	}
	if side["role"] != nil {
		revision.DeployRole = []checker.File{fileOf(side, "role")}
	}
	return revision
}

// otherStack gives the stack of the section "other".
func (u update) otherStack() checker.Stack {
	return checker.Stack{
		Base:    checker.Revision{Template: fileOf(u.base, "other")},
		Head:    checker.Revision{Template: fileOf(u.head, "other")},
		Region:  u.setting("other region"),
		Account: u.setting("account"),
	}
}

// check checks the case, and gives the result for its own stack.
func (u update) check(t testing.TB) (checker.StackReport, error) {
	t.Helper()
	stacks := []checker.Stack{u.stack()}
	if _, hasOther := u.sections["other"]; hasOther {
		stacks = append(stacks, u.otherStack())
	}
	report, err := checker.Check(t.Context(), stacks, checker.Options{Schemas: fileOf(u.head, "schema.json")})
	if len(report.Stacks) == 0 {
		return checker.StackReport{}, err
	}
	return report.Stacks[0], err
}

// line gives the text of a line of a file: the head's, or the base's if the head lacks the file.
func (u update) line(name string, number int) string {
	file := u.head[name]
	if file == nil {
		file = u.base[name]
	}
	lines := strings.Split(string(file.Data), "\n")
	if number < 1 || number > len(lines) {
		return ""
	}
	return lines[number-1]
}

// mustCheck checks a case that has no fault.
func mustCheck(t *testing.T, text string) checker.StackReport {
	t.Helper()
	result, err := parseCase(text).check(t)
	if err != nil {
		t.Fatalf("%v in %.300s", err, text)
	}
	return result
}

func findingsOf(result checker.StackReport, rule string) []checker.Finding {
	var findings []checker.Finding
	for _, f := range result.Findings {
		if f.Rule == rule {
			findings = append(findings, f)
		}
	}
	return findings
}
