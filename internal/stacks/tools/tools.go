// Package tools reads the files in which deploy tools say which template is deployed as which stack. It has a file for
// each tool. Nothing is run: what a file leaves to a shell, a resolver, Jinja or another repository is unknown.
package tools

import (
	"errors"
	"io/fs"
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/read/dialect"
	"github.com/cfn-gate/cfn-gate/internal/read/limit"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// Tool is a deploy tool.
type Tool struct {
	Name string
	// Generated is set for a tool's output, which lists every stack that is deployed from it.
	Generated bool
	// DeletesUndeclared is set if a stack that is no longer declared is taken to be deleted.
	DeletesUndeclared bool

	dialect dialect.Dialect
	// picks reports whether a file, by its path or its words, is worth reading.
	picks func(name string, text []byte) bool
	// read gives the stacks of the reader's first file, or errUnrelated.
	read func(r *reader) ([]*Stack, error)
}

// errUnrelated says that a file which a tool picked is not that tool's.
var errUnrelated = errors.New("the file is not this tool's")

// all lists the tools. taskcat is not among them, since it never updates a stack.
var all = []*Tool{SAM, CDK, ServerlessPackage, DeployAction, Serverless, GitSync, Sceptre, CodePipeline}

// Files is one revision.
type Files interface {
	fs.FS
	// ID identifies the content at a path, and is "" if there is none.
	ID(name string) string
	// Under lists the files in a folder, at any depth.
	Under(dir string) []string
}

// Reading is what one deploy file declares.
type Reading struct {
	Tool   *Tool
	Stacks []*Stack
	Err    error
	// Refused is set if the tool itself would certainly refuse the file. Otherwise Err is only beyond this reader.
	Refused bool
	// Files lists every existing file that was read, starting with the deploy file.
	Files []string
	// Parts lists the files that look like templates, but that this reading takes in or knows to be payload.
	Parts []string

	// ids and listings hold all that the result depends on: the ID of each file, and a digest of each folder's paths.
	ids      map[string]string
	listings map[string]uint64
}

// MayDeclare picks, by name or words, the files that are worth giving to Read. It never decides.
func MayDeclare(name string, text []byte) bool {
	for _, tool := range all {
		if tool.picks(name, text) {
			return true
		}
	}
	return false
}

// Read reads a deploy tool's file, and gives nil for any other. folder starts the names of files in messages.
func Read(files Files, folder, name string, data []byte) *Reading {
	text, _ := template.Transcode(data)
	for _, tool := range all {
		if !tool.picks(name, text) {
			continue
		}
		r := newReader(tool, files, folder, name, data)
		stacks, err := tool.read(r)
		if !errors.Is(err, errUnrelated) {
			return r.result(stacks, err)
		}
	}
	return nil
}

func (r *reader) result(stacks []*Stack, err error) *Reading {
	if len(stacks) > limit.Declared {
		err = template.Errorf(r.at(r.first), "the file declares more than the limit of %d stacks", limit.Declared)
	}
	reading := r.reading
	reading.Files = distinct(r.used)
	if err != nil {
		reading.Err = err
		reading.Refused = dialect.IsRefusal(err)
		return reading
	}
	for _, s := range stacks {
		s.complete(reading.Tool, r.first)
	}
	reading.Stacks = stacks
	return reading
}

// distinct drops the repeats from a list, and keeps its order.
func distinct(names []string) []string {
	if len(names) < 2 {
		return slices.Clip(names)
	}
	var kept []string
	seen := map[string]bool{}
	for _, name := range names {
		if !seen[name] {
			seen[name] = true
			kept = append(kept, name)
		}
	}
	return slices.Clip(kept)
}

// IsSameIn reports whether reading the same file of another revision would give the same.
func (r *Reading) IsSameIn(files Files) bool {
	for name, id := range r.ids {
		if files.ID(name) != id {
			return false
		}
	}
	for dir, listing := range r.listings {
		if digestOfPaths(files.Under(dir)) != listing {
			return false
		}
	}
	return true
}
