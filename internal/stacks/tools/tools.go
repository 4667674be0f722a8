// Package tools reads the files in which deploy tools say which template is deployed as which stack. It has a file for
// each tool. Nothing is run: what a file leaves to a shell, a resolver or Jinja is unknown.
package tools

import (
	"bytes"
	"cmp"
	"io/fs"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/limit"
	"github.com/cfn-gate/cfn-gate/internal/read/parameters"
	"github.com/cfn-gate/cfn-gate/internal/read/place"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// Stack is a stack as a deploy tool declares it.
type Stack struct {
	Tool *Tool
	// Pos is where it is declared, and Part tells it from the file's other stacks, as an environment's name does.
	Pos  template.Pos
	Part string
	// Name is its name in AWS, or "" if the file does not give it. Vague is set if part of that is left to the deployment.
	Name  string
	Vague bool
	// Account and Region are unknown if empty.
	Account, Region string
	// UsualStage and UsualRegion are what is deployed unless the command line says otherwise, if the file gives that.
	UsualStage, UsualRegion string
	// NamePos and PlacePos are where the name, and the account or region, are given.
	NamePos, PlacePos template.Pos
	// Template is a path. If it is "", Remote is where the template comes from.
	Template, Remote string
	// Body, if not nil, is the part of the template that the tool's own file holds.
	Body *template.Node
	// Hidden is a map of the settings whose effect is not known.
	Hidden *template.Node
	Values *parameters.File
	Policy *template.Node
	// Metadata is what a CDK manifest holds of the stack's constructs, and MetadataFile the path of the rest.
	Metadata     *template.Node
	MetadataFile string
	// Obsolete is set if the file marks the stack for deletion.
	Obsolete bool
	// Files lists every file that the stack was read from, without its template.
	Files []string
}

// Tool is a deploy tool.
type Tool struct {
	Name string
	// Generated is set for a tool's output, which lists every stack that is deployed from it.
	Generated bool
	// Retires is set if a stack that is no longer declared is taken to be deleted.
	Retires bool
	// Declares reports whether a file, by its path and its text, may declare stacks.
	Declares func(name string, text []byte) bool
	read     func(r *reader, name string) ([]*Stack, error)
}

// All lists the tools. taskcat is not among them, since it never updates a stack.
var All = []*Tool{SAM, CDK, ServerlessPackage, Serverless, Sceptre, GitSync, CodePipeline, DeployAction}

// Files is one revision.
type Files interface {
	fs.FS
	// ID identifies the content at a path, and is "" if there is none.
	ID(name string) string
	// Under lists the files in a folder, at any depth.
	Under(dir string) []string
}

// Reading is what one file declares.
type Reading struct {
	Tool   *Tool
	Stacks []*Stack
	Err    error
	// Refused is set if the tool itself would certainly refuse the file.
	Refused bool
	// Files lists every existing file that was read, the file itself included.
	Files []string
	// Parts lists the files that look like templates, but that this reading takes in or knows to be payload.
	Parts []string
	// needs gives the ID of each file that the result hangs on.
	needs map[string]string
}

// MayDeclare picks, by name or words, the files that are worth giving to Read. It never decides.
func MayDeclare(name string, text []byte) bool {
	return slices.ContainsFunc(All, func(t *Tool) bool { return t.Declares(name, text) })
}

// Read reads a deploy tool's file, and gives nil for any other. folder starts the names of files in messages.
func Read(files Files, folder, name string, data []byte) *Reading {
	text, _ := template.Transcode(data)
	for _, tool := range All {
		if !tool.Declares(name, text) {
			continue
		}
		reading := tool.Read(files, folder, name, data)
		if reading.Err != nil || reading.Stacks != nil || reading.Parts != nil {
			return reading
		}
	}
	return nil
}

// Read reads a file that the tool may have declared stacks in.
func (t *Tool) Read(files Files, folder, name string, data []byte) *Reading {
	r := &reader{files: files, folder: folder, first: name, data: data, Reading: &Reading{needs: map[string]string{name: files.ID(name)}}}
	if r.Stacks, r.Err = t.read(r, name); len(r.Stacks) > limit.Declared {
		r.Err = template.Errorf(r.at(name), "the file declares more than the limit of %d stacks", limit.Declared)
	}
	if r.Err != nil {
		r.Stacks = nil
	}
	r.Tool = t
	r.Refused = r.Err != nil
	r.Files = append(r.Files, name)
	for _, s := range r.Stacks {
		s.Files = r.Files
		s.Tool, s.NamePos, s.PlacePos = t, cmp.Or(s.NamePos, s.Pos), cmp.Or(s.PlacePos, s.Pos)
		if !place.IsRegion(s.Region) {
			s.Region = ""
		}
		if !place.IsAccount(s.Account) {
			s.Account = ""
		}
	}
	return r.Reading
}

// IsSameIn reports whether reading the same file of another revision would give the same.
func (r *Reading) IsSameIn(files Files) bool {
	for name, id := range r.needs {
		if dir, isFolder := strings.CutSuffix(name, "/"); isFolder && listing(files, dir) != id || !isFolder && files.ID(name) != id {
			return false
		}
	}
	return true
}

// locate gives the stack the template at a path or a URL. One that lies outside the repository is remote.
func (s *Stack) locate(dir, location string) {
	if name, err := inside(dir, location, s.Pos); err != nil || strings.Contains(location, "://") || isVague(location) {
		s.Remote = location
	} else {
		s.Template = name
	}
}

func (s *Stack) setName(n *template.Node) {
	if n != nil {
		s.Name, s.Vague, s.NamePos = n.Flat(), !n.Is(template.Scalar) || isVague(n.Text), n.Pos
	}
}

func (s *Stack) setRegion(n *template.Node) {
	if n != nil {
		s.Region, s.PlacePos = n.Str(), n.Pos
	}
}

// isVague reports whether text has a part that a shell, a workflow or Jinja fills in.
func isVague(text string) bool {
	return strings.Contains(text, "${") || strings.Contains(strings.ReplaceAll(text, "{{resolve:", ""), "{{") || strings.Contains(text, "#{")
}

// markVague makes unknown the values that are filled in later.
func markVague(values *parameters.File) {
	for _, v := range values.All() {
		if isVague(v.Text) {
			values.Set(parameters.Value{Name: v.Name, Unknown: true, Source: v.Text, Pos: v.Pos})
		}
	}
}

func has(text []byte, marker string) bool { return bytes.Contains(text, []byte(marker)) }

func isYAML(name string) bool {
	return strings.HasSuffix(name, ".yaml") || strings.HasSuffix(name, ".yml")
}

// merged gives two maps as one, at any depth. The later one wins.
func merged(earlier, later *template.Node) *template.Node {
	if name, _ := later.Call(); name != "" || !earlier.Is(template.Map) || !later.Is(template.Map) {
		return cmp.Or(later, earlier)
	}
	out := &template.Node{Kind: template.Map, Pos: earlier.Pos, Fields: slices.Clone(earlier.Fields)}
	places := map[string]int{}
	for i, f := range out.Fields {
		places[f.Key] = i
	}
	for _, f := range later.Fields {
		if i, ok := places[f.Key]; ok {
			out.Fields[i].Value = merged(out.Fields[i].Value, f.Value)
		} else {
			out.Fields = append(out.Fields, f)
		}
	}
	return out
}
