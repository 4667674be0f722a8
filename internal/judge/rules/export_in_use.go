package checker

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/cfn-gate/cfn-gate/internal/judge/rules"
	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/limit"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
	"github.com/cfn-gate/cfn-gate/internal/read/wildcard"
)

// importer is one use of Fn::ImportValue at the base.
type importer struct {
	stack *Stack
	name  exportName
	pos   template.Pos
}

// exportName is a name to compare across stacks. Parameters of the same name are
// taken to have the same value, and a stack's name in the configuration to be its real one.
type exportName struct {
	// exact has each unknown by its name, and loose has * for it.
	exact, loose, label string
}

func newExportName(v *value.Value, stack string) exportName {
	var exact, loose strings.Builder
	for _, part := range v.Parts() {
		text := part.Pattern()
		if part.Kind() == value.Unknown && part.Text == resolve.StackName {
			text = stack
		}
		if exact.WriteString(text); part.Kind() != value.Text {
			text = "*"
		}
		loose.WriteString(text)
	}
	return exportName{exact.String(), loose.String(), v.Label()}
}

// mayBe reports whether two names could be equal, and share some text and not just their unknowns.
func (n exportName) mayBe(other exportName) bool {
	x, y := n.loose, other.loose
	worded := func(text string) bool { return template.Alphanumeric(text) != "" }
	endsWorded := func(text string) bool { return worded(text[strings.LastIndexByte(text, '*')+1:]) }
	return wildcard.Overlap(x, y) && worded(x) && worded(y) && (!wildcard.Has(x) || !wildcard.Has(y) || endsWorded(x) == endsWorded(y))
}

func (s *session) findImporters() ([]importer, error) {
	stacks, err := s.Others("ImportValue")
	if err != nil {
		return nil, err
	}
	var found []importer
	for _, stack := range stacks {
		stack.Head = Revision{}
		u, ok, err := s.peek(stack)
		if err != nil {
			return nil, err
		} else if !ok {
			continue
		}
		note := func(v *value.Value, when outcome.Set) {
			if v.Kind() == value.Call && v.Text == value.ImportValue {
				for _, name := range names(u.al, v.Items[0], when) {
					found = append(found, importer{&stack, newExportName(name, stack.name()), v.Pos})
				}
			}
		}
		for _, r := range u.base.Resources {
			u.al.Visit(r.Properties, r.Exists, value.HasUnknown, note)
		}
		for _, t := range u.base.Templates {
			for _, f := range t.Root.Get("Outputs").Entries() {
				u.al.Visit(t.Outputs[f.Key], outcome.Always, value.HasUnknown, note)
			}
		}
	}
	return found, nil
}

// names lists the forms that a name takes, with no conditional parts left.
func names(al *value.Algebra, name *value.Value, within outcome.Set) []*value.Value {
	var forms []*value.Value
	al.Explore(within, func(w *outcome.Walk) { forms = append(forms, al.Settle(w, name)) })
	return slices.DeleteFunc(forms, func(v *value.Value) bool { return v == nil || v.Kind() == value.Void })
}

// exportChange is what happens to an export of the base.
type exportChange struct {
	what    string
	when    outcome.Set
	certain bool
	pos     template.Pos
}

func (a *audit) exportInUse() error {
	byName, byOutput := map[uint64][]resolve.Export{}, map[string][]resolve.Export{}
	for _, export := range a.head.Exports {
		byName[export.Name.Hash()] = append(byName[export.Name.Hash()], export)
		byOutput[export.Template.Prefix+export.Output] = []resolve.Export{export}
	}
	others := sync.OnceValues(a.otherImporters)
	steps := 0
	for _, export := range a.base.Exports {
		candidates := byName[export.Name.Hash()]
		if candidates == nil { // the name may be written another way
			candidates = byOutput[export.Template.Prefix+export.Output]
		}
		c := a.exportChange(export, candidates)
		if c.when == outcome.Never {
			continue
		}
		importers, err := others()
		if err != nil {
			return err
		}
		if a.reportImporters(export, c, importers, &steps); steps > limit.MatchSteps {
			a.al.GiveUp()
			break
		}
	}
	return nil
}

func (a *audit) exportChange(old resolve.Export, candidates []resolve.Export) exportChange {
	gone := exportChange{what: "goes", when: old.Exists, certain: true, pos: old.Node.Pos}
	if head := a.head.Template(old.Template.Prefix); head != nil {
		gone.pos = a.BlameOutput(old.Template, head, old.Output)
	}
	var maybe exportChange
	for _, now := range candidates {
		both := a.al.And(old.Exists, now.Exists)
		renamed, mayBeRenamed := a.Differ(old.Name, now.Name, both)
		same := a.al.Minus(both, renamed)
		gone.when = a.al.Minus(gone.when, same)
		certain, possible := a.Differ(old.Value, now.Value, same)
		if certain == outcome.Never && possible == outcome.Never && mayBeRenamed == outcome.Never {
			continue
		}
		pos := now.Node.Pos
		if cause := a.Why(old.Template, now.Template, now.Output, old.Value, now.Value, same); cause != nil {
			pos = cause.Pos
		}
		if certain != outcome.Never {
			return exportChange{"changes its value", certain, a.al.Sure(certain), pos}
		}
		maybe = exportChange{"may change", a.al.Or(possible, mayBeRenamed), false, pos}
	}
	if gone.certain = a.al.Sure(gone.when); gone.when == outcome.Never {
		return maybe
	}
	return gone
}

// otherImporters keeps the imports that could be of this stack's exports.
func (a *audit) otherImporters() ([]importer, error) {
	all, err := a.importers()
	nested := map[string]bool{}
	for _, t := range a.base.Templates[1:] {
		nested[t.File.Name] = true
	}
	differ := func(x, y string) bool { return x != "" && y != "" && x != y }
	return slices.DeleteFunc(slices.Clone(all), func(i importer) bool {
		return i.stack.name() == a.result.Name || nested[i.stack.Base.Template.name()] || differ(i.stack.Region, a.stack.Region) || differ(i.stack.Account, a.stack.Account)
	}), err
}

func (a *audit) reportImporters(export resolve.Export, c exportChange, importers []importer, steps *int) {
	var sure, unsure []string
	listed := map[*Stack]bool{}
	for _, form := range names(a.al, export.Name, c.when) {
		name := newExportName(form, a.result.Name)
		for _, i := range importers {
			const overhead = 64 // steps that any comparison is worth
			if *steps += overhead + len(name.loose)*len(i.name.loose); name.exact == i.name.exact && !listed[i.stack] {
				sure, listed[i.stack] = append(sure, fmt.Sprintf("%s (%s)", i.stack.name(), i.pos)), true
			} else if sure == nil && *steps <= limit.MatchSteps && name.mayBe(i.name) {
				unsure = append(unsure, fmt.Sprintf("%s (%s, as %s)", i.stack.name(), i.pos, i.name.label))
			}
		}
	}
	cause := "It is imported by " + list(sure, 3) + "."
	if sure == nil {
		if cause = "It may be what is imported by " + list(slices.Compact(unsure), 3) + "."; unsure == nil {
			return
		}
	}
	certain, when := c.certain && sure != nil, happensWhen(a.al.Describe(c.when))
	a.report(draft{rule: rules.ExportInUse, id: export.Template.Prefix + export.Output, possible: !certain, pos: c.pos, lines: []string{
		fmt.Sprintf("The export %s %s while it is in use, so the update %s fail", export.Name.Label(), c.what, will(certain)), cause, when,
		"Keep the export as it is until its importers are deployed without it. A new value can go under a new name.",
	}})
}
