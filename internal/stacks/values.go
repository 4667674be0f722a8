package stacks

import (
	"bytes"
	"cmp"
	"errors"
	"maps"
	"math"
	"path"
	"slices"
	"strings"
	"sync"

	"github.com/cfn-gate/cfn-gate/internal/judge/audit"
	"github.com/cfn-gate/cfn-gate/internal/judge/say"
	"github.com/cfn-gate/cfn-gate/internal/read/parameters"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
	"github.com/cfn-gate/cfn-gate/internal/stacks/config"
	"github.com/cfn-gate/cfn-gate/internal/stacks/source"
	"github.com/cfn-gate/cfn-gate/internal/stacks/tools"
)

// This file follows parameter files that move, and guesses the stacks of those that nothing claims.

// readRemoved reads the files, other than templates, that the change takes out of the repository and that could be a stack's.
func (p *planner) readRemoved() map[string][]byte {
	removed := map[string][]byte{}
	for _, name := range source.Changed(p.Base.Repository, p.Head.Repository) {
		if IsSetting(name) && p.Head.Repository.ID(name) == "" {
			data, err := p.Base.Repository.Read(name)
			if errors.Is(err, template.ErrUnavailable) {
				p.base.fail(template.FileError(name, err))
			} else if !template.LooksLike(data) {
				removed[name] = data
			}
		}
	}
	return removed
}

// onlyMoved reports whether a file of the head has the very content of one that the change removes.
func (p *planner) onlyMoved(name string) bool {
	data, err := p.Head.Repository.Read(name)
	return err == nil && slices.ContainsFunc(slices.Collect(maps.Values(p.removed())), func(old []byte) bool { return bytes.Equal(old, data) })
}

// values reads a parameter file, and gives nil if it is none. Faults are reported when it is used.
func (s Side) values(name string) *parameters.File {
	f := s.file(name)
	data, _ := s.Repository.Read(f.Path)
	values, _ := parameters.Read(template.File{FS: s.Repository, Path: f.Path, Name: f.Path}, data, f.Part)
	return values
}

// formerParameters lists the removed parameter files that set some of what a new one does. One of the same name is the only one.
func (p *planner) formerParameters(name string) (former []string) {
	now, part := p.Head.values(name), strings.TrimPrefix(name, p.Head.file(name).Path)
	for _, candidate := range slices.Sorted(maps.Keys(p.removed())) {
		if old := p.Base.values(candidate + part); slices.ContainsFunc(now.All(), func(v parameters.Value) bool { _, ok := old.Get(v.Name); return ok }) {
			former = append(former, candidate+part)
		}
	}
	if named := slices.DeleteFunc(slices.Clone(former), func(old string) bool { return path.Base(old) != path.Base(name) }); len(named) == 1 {
		return named
	}
	return former
}

// followParameters finds the old place of a parameter file that is new to an existing template, or says that it is not compared.
func (p *planner) followParameters(s pair, name string) pair {
	base, head := p.settings(s)
	old, now := base.Parameters, head.Parameters
	if p.Base.id(old) != "" || p.Head.id(now) == "" || !p.base.has(base.Template) || s.head.Origin == Declared && s.head.Parameters == "" {
		return s
	}
	switch former := p.formerParameters(now); {
	case len(former) == 1 && old != "" && !s.added:
		moved := *s.base
		moved.Parameters, s.base = former[0], &moved
	case len(former) > 0 && !p.onlyMoved(p.Head.file(now).Path):
		p.gapOf(audit.Stack{Name: name, Head: p.head.revisionOf(s.head)}, template.Pos{File: p.Head.file(now).Path},
			"If "+now+" takes the place of a removed parameter file, what its values change is not known",
			"It is new to the stack "+name+", and "+former[0]+" is gone.", "Move or rename in one change, and edit the values in the next.")
	case !s.added:
		p.Notes = append(p.Notes, now+" is new to the stack "+name+", so it is used from the next change on.")
	}
	return s
}

// guessStacks makes a stack of each edited parameter file that nothing claims, if its keys are the parameters of one template.
func (p *planner) guessStacks(chosen []pair) (guesses []pair) {
	claimed := map[string]bool{}
	for _, s := range append([]pair{{base: &Stack{}, head: &Stack{}}}, chosen...) {
		base, head := p.settings(s)
		claimed[p.Base.file(base.Parameters).Path], claimed[p.Head.file(head.Parameters).Path] = true, true
	}
	declarations := sync.OnceValue(p.parameterNames)
	for _, name := range p.changed {
		if !isDocument(name) && !slices.Contains([]string{".txt", ".params", ".parameters", ".properties", ".ini", ".env"}, path.Ext(name)) || p.Head.Generated != nil ||
			claimed[name] || p.head.claimed[name] || p.head.parents[name] != nil || p.isIgnored(name) || !p.head.has(name) || p.head.document(name).form != template.Other ||
			p.head.readings[name] != nil && p.head.readings[name].Stacks != nil {
			continue
		}
		old, now := name, p.guessedFrom(p.head, name)
		if now == nil {
			continue
		} else if !p.base.has(name) {
			if former := p.formerParameters(name); len(former) == 1 && !claimed[former[0]] {
				old = former[0]
			}
		}
		before := p.guessedFrom(p.base, old)
		if before == nil || parameters.Equal(before.Values, now.Values) && template.Equal(before.Policy, now.Policy) {
			continue
		}
		switch fits := fitting(name, now.Values, declarations()); {
		case len(fits) == 1:
			side := func(r *revision, file, template string, d *tools.Stack) *Stack {
				return r.amended(&Stack{Stack: config.Stack{Name: file, Template: template, Pos: d.Pos}, Origin: Guessed, Declared: d})
			}
			guesses = append(guesses, pair{base: side(p.base, name, cmp.Or(p.movedFrom[fits[0]], fits[0]), before), head: side(p.head, name, fits[0], now)})
		case len(fits) > 1:
			p.gap(template.Pos{File: name}, "The parameter file "+name+" changes, and which template it is for is not known",
				"Its keys fit "+say.List(fits, 3)+".", "List the stack in the configuration, with its template and parameters.")
		}
	}
	return guesses
}

// guessedFrom reads a file as a stack's values, with the policy if it is CodePipeline's. It gives nil if there are none.
func (p *planner) guessedFrom(r *revision, name string) *tools.Stack {
	values := r.values(name)
	if len(values.All()) == 0 {
		return nil
	}
	values.Omitted = parameters.EitherWay
	root, _ := template.Parse(name, r.document(name).data)
	return &tools.Stack{Tool: undeclared.Tool, Pos: template.Pos{File: name}, Values: values, Policy: root.Get("StackPolicy")}
}

// parameterNames gives the parameters of each template of the head that has some.
func (p *planner) parameterNames() map[string]map[string]*template.Node {
	declarations := map[string]map[string]*template.Node{}
	for _, name := range p.holding("Parameters") {
		if !p.isIgnored(name) && p.head.isStack(name) {
			root, _ := template.Read(name, p.head.document(name).data)
			declarations[name] = root.Get("Parameters").Index()
		}
	}
	return declarations
}

// fitting lists the nearest templates that declare all of a file's keys.
func fitting(name string, values *parameters.File, declarations map[string]map[string]*template.Node) (fits []string) {
	best := math.MinInt
	for _, file := range slices.Sorted(maps.Keys(declarations)) {
		if slices.ContainsFunc(values.All(), func(v parameters.Value) bool { return declarations[file][v.Name] == nil }) {
			continue
		}
		nearness := 2 * sharedSteps(file, name)
		if strings.Contains(name, bareName(file)) {
			nearness++
		}
		if nearness > best {
			best, fits = nearness, nil
		}
		if nearness == best {
			fits = append(fits, file)
		}
	}
	return fits
}
