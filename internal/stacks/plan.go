// Package stacks decides which stacks a change to a repository touches, and
// under which settings. Each revision becomes a list of stacks, and the lists
// are paired. The base governs: a change cannot loosen its own gate.
package stacks

import (
	"cmp"
	"fmt"
	"io/fs"
	"slices"
	"sync"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/cfn-gate/cfn-gate/internal/judge/audit"
	"github.com/cfn-gate/cfn-gate/internal/read/changeset"
	"github.com/cfn-gate/cfn-gate/internal/stacks/config"
)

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
	// ChangeSet, if not nil, is checked in place of the stacks that the change touches.
	ChangeSet *changeset.ChangeSet
	// Sources, if not nil, is where an app's source files are looked for outside a repository.
	Sources fs.FS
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
	base, head *revision
	// changed lists the paths that differ among the templates, in order.
	changed []string
	// unreadConfig is why a configuration that was already broken could not be used.
	unreadConfig error
	// movedTo pairs each template that goes with the one that takes its place, and guessed has those that are not the same.
	movedTo, movedFrom map[string]string
	guessed            map[string]bool
	// declared pairs the stacks that the configuration or a deploy tool declares.
	declared []pair
	// removed reads the settings files that the change takes out, which few changes need.
	removed func() map[string][]byte
	// err is the first file that could not be fetched.
	err error
}

func newPlanner(in Input) *planner {
	p := &planner{Input: in, movedTo: map[string]string{}, movedFrom: map[string]string{}, guessed: map[string]bool{}}
	p.base, p.head, p.removed = p.newRevision(in.Base), p.newRevision(in.Head), sync.OnceValue(p.readRemoved)
	return p
}

func (p *planner) run(steps ...func() error) error {
	for _, step := range steps {
		if err := cmp.Or(step(), p.err); err != nil {
			return err
		}
	}
	return nil
}

// Make plans a check.
func Make(in Input) (*Plan, error) {
	p := newPlanner(in)
	p.Options.ExcuseBase, p.Options.Others = true, p.others()
	if p.Stack != "" && !doublestar.ValidatePattern(p.Stack) {
		return nil, fmt.Errorf("%q is not a valid pattern for stack names", p.Stack)
	}
	last := []func() error{p.choose, p.findGaps}
	if p.ChangeSet != nil {
		last = []func() error{p.chooseChangeSet}
	}
	if err := p.run(append([]func() error{p.readConfig, p.checkInputs, p.search, p.declare, p.pairDeclared}, last...)...); err != nil {
		return nil, err
	}
	p.Options.Accept = p.freshEntries()
	return &p.Plan, nil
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
