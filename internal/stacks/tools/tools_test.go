package tools_test

import (
	"io/fs"
	"maps"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/cfn-gate/cfn-gate/internal/read/parameters"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
	"github.com/cfn-gate/cfn-gate/internal/stacks/tools"
)

// files is a revision, as the text at each path.
type files map[string]string

func (f files) Open(name string) (fs.File, error) {
	text, exists := f[name]
	if !exists {
		return nil, fs.ErrNotExist
	}
	return fstest.MapFS{name: {Data: []byte(text)}}.Open(name)
}

func (f files) ID(name string) string {
	if text, exists := f[name]; exists {
		return "=" + text
	}
	return ""
}

func (f files) Under(dir string) []string {
	isOutside := func(name string) bool { return dir != "." && !strings.HasPrefix(name, dir+"/") }
	return slices.DeleteFunc(slices.Sorted(maps.Keys(f)), isOutside)
}

func (f files) with(name, text string) files {
	more := files{}
	maps.Copy(more, f)
	more[name] = text
	return more
}

func (f files) read(name string) *tools.Reading {
	if !tools.MayDeclare(name, []byte(f[name])) {
		return nil
	}
	return tools.Read(f, "", name, []byte(f[name]))
}

// readCase is a file, the others around it, and what describe should say of its reading.
type readCase struct {
	why        string
	name, text string
	others     files
	want       string
}

func (c readCase) files() files { return c.others.with(c.name, c.text) }

func checkCases(t *testing.T, cases []readCase) {
	t.Helper()
	for _, c := range cases {
		if got := describe(c.files().read(c.name)); got != c.want {
			t.Errorf("%s:\n got %s\nwant %s", c.why, got, c.want)
		}
	}
}

func describe(r *tools.Reading) string {
	switch {
	case r == nil:
		return "unrelated"
	case r.Refused:
		return "refused"
	case r.Err != nil:
		return "beyond"
	}
	var parts []string
	for _, s := range r.Stacks {
		parts = append(parts, describeStack(s))
	}
	if r.Parts != nil {
		parts = append(parts, "parts "+strings.Join(r.Parts, " "))
	}
	return strings.Join(parts, "; ")
}

// describeStack gives the name, template, place and values, with ? for an unknown, and + before each further file.
func describeStack(s *tools.Stack) string {
	words := []string{s.Name, s.Template, s.Account, s.Region}
	if s.Remote != "" {
		words = append(words, "remote:"+s.Remote)
	}
	for _, v := range s.Values.All() {
		if v.Unknown {
			v.Text = "?"
		}
		words = append(words, v.Name+"="+v.Text)
	}
	if s.Values.Omitted == parameters.NotKnown {
		words = append(words, "*=?")
	}
	for _, name := range s.Files[1:] {
		words = append(words, "+"+name)
	}
	return strings.Join(strings.Fields(strings.Join(words, " ")), " ")
}

func allCases() []readCase {
	return slices.Concat(samCases, cdkCases, serverlessCases, sceptreCases, workflowCases, gitSyncCases, pipelineCases)
}

// An edit or a removal of any file either makes IsSameIn false, or leaves the reading as it was.
func TestAReadingKnowsWhatItDependsOn(t *testing.T) {
	for _, c := range allCases() {
		reading := c.files().read(c.name)
		if reading == nil {
			continue
		}
		if !reading.IsSameIn(c.files()) || reading.Files[0] != c.name {
			t.Errorf("%s: the reading differs from itself, or lacks its own file", c.why)
		}
		for name := range c.files() {
			removed := c.files()
			delete(removed, name)
			for _, other := range []files{removed, c.files().with(name, "{}")} {
				isSame := reading.IsSameIn(other)
				if isSame && (slices.Contains(reading.Files, name) || describe(other.read(c.name)) != c.want) {
					t.Errorf("%s: a change to %s goes unnoticed", c.why, name)
				}
			}
		}
	}
}

func FuzzRead(f *testing.F) {
	cases := allCases()
	for i, c := range cases {
		f.Add(uint8(i), c.text)
	}
	f.Fuzz(func(t *testing.T, index uint8, text string) {
		c := cases[int(index)%len(cases)]
		c.text = text
		r := c.files().read(c.name)
		if r == nil {
			return
		}
		if r.Err != nil && template.AsError(r.Err).Pos.File == "" {
			t.Errorf("the error names no file: %v", r.Err)
		}
		for _, s := range r.Stacks {
			s.IsProduction()
			if s.Template != "" && !fs.ValidPath(s.Template) {
				t.Errorf("the template %q leaves the repository", s.Template)
			}
		}
	})
}
