package stacks

import (
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/stacks/config"
)

// This file keeps the guarantee that more files never mean less checking. A changed template is checked with
// unknown values, unless the base says how it is deployed.

// coverage is how much of a template's use a declared stack accounts for.
type coverage uint8

const (
	// partial is a stack such as one for development. Many teams deploy production from elsewhere.
	partial coverage = iota
	// production is a stack whose values are the ones that count. A loss under other values is worth a notice.
	production
	// total means that no other deployment needs a look.
	total
)

func indexByTemplate(updates []*Update) map[string][]*Update {
	index := make(map[string][]*Update, len(updates))
	for _, u := range updates {
		index[u.Head.Template] = append(index[u.Head.Template], u)
		if u.Base.Template != u.Head.Template {
			index[u.Base.Template] = append(index[u.Base.Template], u)
		}
	}
	return index
}

// withUndeclared lists the declared updates, and one with unknown values for each of some templates that may also
// be deployed with values that no file gives.
func (s *Search) withUndeclared(templates []string) []*Update {
	all := slices.Clone(s.Declared)
	abandoned := map[string]bool{}
	for _, u := range s.Declared {
		if kept := s.abandonedTemplate(u); kept != nil && !abandoned[kept.Base.Template] {
			abandoned[kept.Base.Template] = true
			all = append(all, kept)
		}
	}
	for _, name := range templates {
		if u := s.withUnknownValues(name); u != nil && !abandoned[name] {
			all = append(all, u)
		}
	}
	return all
}

// isSuperseded reports whether the base's configuration lists the template of a tool's stack, and so has the last
// word on its stacks. The tool's stack is still checked if only its deploy file would show the change.
func (s *Search) isSuperseded(u *Update) bool {
	hasEntries := len(s.base.Config.Stacks) > 0 || len(s.head.Config.Stacks) > 0
	if u.Head.Origin != FromTool || u.Head.ByTool.Body != nil || !hasEntries {
		return false
	}
	for _, other := range s.byTemplate[u.Head.Template] {
		isListed := other.Base.IsConfigured() && other.Head.Template == u.Head.Template
		comesFromHead := other.Added && s.base.has(other.Base.Template)
		if isListed && !comesFromHead && (other.Base.Parameters != "" || !u.DeclarationDiffers()) {
			return true
		}
	}
	return false
}

// abandonedTemplate gives an update for the old template of a listed stack that is pointed at another file, if the
// old one changes too. The base's settings still apply to it.
func (s *Search) abandonedTemplate(u *Update) *Update {
	old := u.Base.Template
	if !u.Base.IsConfigured() || u.Added || u.Head.Template == old {
		return nil
	}
	if !s.differs(old) || !s.head.isRootTemplate(old) || s.coverageOf(old, old) == total {
		return nil
	}
	kept := *u.Base
	kept.Name += ":" + old
	return &Update{Base: &kept, Head: &kept}
}

// withUnknownValues gives the update of a template by itself. It gives nil if the declared stacks leave nothing to see.
func (s *Search) withUnknownValues(name string) *Update {
	old := s.moves.oldName(name)
	if s.moves.to[name] != "" || s.base.isIgnored(old) {
		return nil
	}
	if !s.base.isRootTemplate(old) && !s.head.isRootTemplate(name) {
		return nil
	}
	u := &Update{Base: s.base.undeclared(old), Head: s.head.undeclared(name)}
	switch s.coverageOf(old, name) {
	case total:
		return nil
	case production:
		u.Purpose = OtherValues
	}
	return u
}

// coverageOf gives the best coverage that a declared stack has of the update from one template to another.
func (s *Search) coverageOf(old, now string) coverage {
	best := partial
	for _, u := range slices.Concat(s.byTemplate[old], s.byTemplate[now]) {
		best = max(best, s.coverageBy(u, old, now))
	}
	return best
}

func (s *Search) coverageBy(u *Update, old, now string) coverage {
	isSameUpdate := u.Base.Template == old && u.Head.Template == now
	isNew := !s.base.isRootTemplate(old)
	isRemoved := !s.head.isTemplate(now)
	switch {
	case isNew && u.Head.Template == now && s.coverage(u.Head) != partial:
		// A new template has nothing to lose, so here the head's word will do.
		return total
	case u.Added && isSameUpdate && !s.narrowsCheck(u):
		return total
	case u.Added, u.Base.Template != old:
		return partial
	case isRemoved && !u.Dropped && u.Head.Template != old:
		// The stack goes on with another template, and its check sees what that loses.
		return total
	case isRemoved, isSameUpdate:
		return s.coverage(u.Base)
	}
	return partial
}

func (s *Search) coverage(d *Declaration) coverage {
	switch {
	case d.IsConfigured(), d.ByTool.Body != nil:
		return total
	case d.Origin != FromTool, s.change.Defaults.Parameters != "":
		return partial
	case d.ByTool.Tool.Generated:
		return total
	case d.ByTool.IsProduction():
		return production
	}
	return partial
}

// narrowsCheck reports whether a stack that the head adds would see less than the check of its template alone does.
// If so, both are checked, so that a pull request cannot narrow its own check.
func (s *Search) narrowsCheck(u *Update) bool {
	givesValues := u.Head.Origin == FromTool || u.Head.Parameters != "" || u.Head.Region != "" || u.Head.Account != ""
	alone := s.base.undeclared(u.Base.Template)
	baseHasSettings := alone.Stack != config.Stack{Name: alone.Name, Template: alone.Template}
	return givesValues || baseHasSettings
}
