// Package stacks decides which stacks a change to a repository touches, and
// under which settings. The base governs: a change cannot loosen its own gate.
package stacks

import (
	"cmp"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"slices"
	"sync"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/cfn-gate/cfn-gate/internal/judge/audit"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
	"github.com/cfn-gate/cfn-gate/internal/stacks/config"
	"github.com/cfn-gate/cfn-gate/internal/stacks/source"
)

// Side is one revision.
type Side struct {
	// Repository holds the configuration and the files that it names.
	Repository *source.Tree
	// Generated, if not nil, holds the templates in its place, and Folder is how messages call it.
	Generated *source.Tree
	Folder    string
}

func (s Side) templates() *source.Tree { return cmp.Or(s.Generated, s.Repository) }

func (s Side) template(name string) audit.File {
	if s.templates().ID(name) == "" {
		return audit.File{}
	}
	return audit.File{FS: s.templates(), Path: name, Name: path.Join(s.Folder, name)}
}

// Input is a change to plan for.
type Input struct {
	Base, Head Side
	// Config is the configuration's path, if it is not the usual one.
	Config string
	// Templates limits the check to paths that match, and Stack to names that do.
	Templates []string
	Stack     string
	// Defaults fills in what the configuration leaves out. Its Name and Template are not used.
	Defaults config.Stack
	// Adjust, if not nil, has the last word on each stack. Then All checks unchanged ones too.
	Adjust func(*audit.Stack)
	All    bool
}

// Plan is what to check.
type Plan struct {
	Stacks  []audit.Stack
	Options audit.Options
	// Config is the file that accept entries go in.
	Config string
	Notes  []string

	// Accepts is set if the head's configuration has accept entries already.
	Accepts bool
}

type planner struct {
	Input
	Plan
	// governing is the base's configuration, and proposed the head's.
	governing, proposed *config.Config
	changed             map[string]bool
	// isTemplate is known for the changed files of each side, and for others once they are read.
	isTemplate map[sided]bool
	// renamedTo and renamedFrom pair the templates that moved.
	renamedTo, renamedFrom map[string]string
	// parents lists the templates that nest or include each file, on either side.
	parents     map[string][]string
	ownedAtBase map[string]bool
	// unreadConfig is why a configuration that was already broken could not be used.
	unreadConfig error

	// removed is filled in by removedSettings, since few changes need it.
	removed     map[string][]byte
	removedErr  error
	removedOnce sync.Once
}

// sided is a path at the base or at the head.
type sided struct {
	head bool
	name string
}

func (p *planner) side(head bool) Side {
	if head {
		return p.Head
	}
	return p.Base
}

// Make plans a check.
func Make(in Input) (*Plan, error) {
	p := &planner{Input: in, isTemplate: map[sided]bool{}, changed: map[string]bool{}}
	p.Options.ExcuseBase = true
	if p.Stack != "" && !doublestar.ValidatePattern(p.Stack) {
		return nil, fmt.Errorf("%q is not a valid pattern for stack names", p.Stack)
	}
	for _, step := range []func() error{p.readConfig, p.checkInputs, p.readChanged, p.findParents, p.chooseStacks} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	p.findGaps()
	p.Options.Others = p.others()
	return &p.Plan, p.removedErr
}

// checkInputs refuses a pattern that matches nothing, since a mistyped one would pass every change.
func (p *planner) checkInputs() error {
	if len(p.Templates) == 0 {
		return nil
	}
	paths := slices.Concat(p.Head.templates().Paths(), p.Base.templates().Paths())
	for _, pattern := range p.Templates {
		if !slices.ContainsFunc(paths, func(name string) bool { return config.Matches([]string{pattern}, name) }) {
			return fmt.Errorf("templates: %s matches no file, at the base or at the head", pattern)
		}
	}
	return nil
}

func (p *planner) selected(name string) bool {
	return len(p.Templates) == 0 || config.Matches(p.Templates, name)
}

// UseFolder takes the side's templates from a folder, given relative to root or absolute. It does nothing for "".
func (s *Side) UseFolder(root, folder string) (err error) {
	if folder == "" {
		return nil
	}
	if !filepath.IsAbs(folder) {
		folder = filepath.Join(root, folder)
	}
	s.Folder = filepath.ToSlash(folder)
	if inside, err := filepath.Rel(root, folder); err == nil && (filepath.IsLocal(inside) || !filepath.IsAbs(root)) {
		s.Folder = filepath.ToSlash(inside)
	}
	if info, err := os.Stat(folder); err != nil || !info.IsDir() {
		return template.Errorf(template.Pos{File: s.Folder}, "no such folder")
	}
	s.Generated, err = source.Folder(folder, template.MayBeTemplate)
	return err
}
