package rules

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/say"
	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/limit"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
	"github.com/cfn-gate/cfn-gate/internal/read/wildcard"
)

// ExportInUse is the rule export-in-use.
var ExportInUse = &judge.Rule{
	Name:     "export-in-use",
	Severity: judge.Error,
	Summary:  "An export changes or goes while another stack imports it",
	Reason:   "CloudFormation refuses the update for as long as the importer is deployed with the import. It is a warning if the two names only might match.",
	Remedies: []string{"Add the new value under a new export name, deploy the importers, and remove the old export in a later change."},
	Rank:     2,
	Run:      exportInUse,
}

// importer is one use of Fn::ImportValue at the base.
type importer struct {
	stack *judge.Place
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

func findImporters(others judge.Others) []importer {
	var found []importer
	for u := range others.Deployed("ImportValue") {
		stack := u.Place
		u.EachCall(value.ImportValue, func(v *value.Value, when outcome.Set) {
			for _, name := range names(u.Sets, v.Items[0], when) {
				found = append(found, importer{&stack, newExportName(name, cmp.Or(stack.Deployed, stack.Name)), v.Pos})
			}
		})
	}
	return found
}

// exporters gives the stacks that export each name at the base.
type exporters map[string][]judge.Place

func findExporters(others judge.Others) exporters {
	found := exporters{}
	for u := range others.Deployed("Export") {
		for _, export := range u.Base.Exports {
			for _, form := range names(u.Sets, export.Name, export.Exists) {
				name := newExportName(form, cmp.Or(u.Deployed, u.Name)).exact
				found[name] = append(found[name], u.Place)
			}
		}
	}
	return found
}

// isNearest reports whether no other stack that exports an imported name is nearer to the importer.
// Stacks that export the same name are in different accounts or regions, whether or not a file says so.
func isNearest(p *judge.Pass, i importer) bool {
	return !strings.Contains(i.stack.Home, ".") || !slices.ContainsFunc(judge.Survey(p, findExporters)[i.name.exact], func(other judge.Place) bool {
		return other.MayBeBeside(*i.stack) && other.Nearness(*i.stack) > p.Nearness(*i.stack)
	})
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

func exportInUse(p *judge.Pass) {
	byName, byOutput := map[uint64][]resolve.Export{}, map[string][]resolve.Export{}
	for _, export := range p.Head.Exports {
		byName[export.Name.Hash()] = append(byName[export.Name.Hash()], export)
		byOutput[export.Template.Prefix+export.Output] = []resolve.Export{export}
	}
	others := sync.OnceValue(func() []importer { return otherImporters(p) })
	steps := 0
	for _, export := range p.Base.Exports {
		candidates := byName[export.Name.Hash()]
		if candidates == nil { // the name may be written another way
			candidates = byOutput[export.Template.Prefix+export.Output]
		}
		c := changeOfExport(p, export, candidates)
		if c.when == outcome.Never {
			continue
		}
		if reportImporters(p, export, c, others, &steps); steps > limit.MatchSteps {
			p.Sets.GiveUp()
			break
		}
	}
}

func changeOfExport(p *judge.Pass, old resolve.Export, candidates []resolve.Export) exportChange {
	gone := exportChange{what: "goes", when: old.Exists, certain: true, pos: old.Node.Pos}
	if head := p.Head.Template(old.Template.Prefix); head != nil {
		gone.pos = p.BlameOutput(old.Template, head, old.Output)
	}
	var maybe exportChange
	for _, now := range candidates {
		both := p.Sets.And(old.Exists, now.Exists)
		renamed, mayBeRenamed := p.Differ(old.Name, now.Name, both)
		same := p.Sets.Minus(both, renamed)
		gone.when = p.Sets.Minus(gone.when, same)
		certain, possible := p.Differ(old.Value, now.Value, same)
		if certain == outcome.Never && possible == outcome.Never && mayBeRenamed == outcome.Never {
			continue
		}
		pos := now.Node.Pos
		if cause := p.Why(old.Template, now.Template, now.Output, old.Value, now.Value, same); cause != nil {
			pos = cause.Pos
		}
		if certain != outcome.Never {
			return exportChange{"changes its value", certain, p.Sets.Sure(certain), pos}
		}
		maybe = exportChange{"may change", p.Sets.Or(possible, mayBeRenamed), false, pos}
	}
	if gone.certain = p.Sets.Sure(gone.when); gone.when == outcome.Never {
		return maybe
	}
	return gone
}

// otherImporters keeps the imports that could be of this stack's exports.
func otherImporters(p *judge.Pass) []importer {
	all := judge.Survey(p, findImporters)
	nested := map[string]bool{}
	for _, t := range p.Base.Templates[1:] {
		nested[t.File.Name] = true
	}
	return slices.DeleteFunc(slices.Clone(all), func(i importer) bool {
		// When both stacks go, the importer is deleted first.
		return p.MayBeSame(*i.stack) || nested[i.stack.Template] || !p.MayBeBeside(*i.stack) || p.Removed && i.stack.Removed
	})
}

func reportImporters(p *judge.Pass, export resolve.Export, c exportChange, importers func() []importer, steps *int) {
	var sure, unsure []string
	listed := map[*judge.Place]bool{}
	for _, form := range names(p.Sets, export.Name, c.when) {
		if stacks, asked := p.ImportersOf(form.Str()); asked {
			sure = append(sure, stacks...)
			continue
		}
		name := newExportName(form, cmp.Or(p.Deployed, p.Name))
		for _, i := range importers() {
			const overhead = 64 // steps that any comparison is worth
			if *steps += overhead + len(name.loose)*len(i.name.loose); name.exact == i.name.exact && !listed[i.stack] && isNearest(p, i) {
				sure, listed[i.stack] = append(sure, fmt.Sprintf("%s (%s)", i.stack.Name, i.pos)), true
			} else if sure == nil && *steps <= limit.MatchSteps && name.mayBe(i.name) && isNearest(p, i) {
				unsure = append(unsure, fmt.Sprintf("%s (%s, as %s)", i.stack.Name, i.pos, i.name.label))
			}
		}
	}
	cause := "It is imported by " + say.List(sure, 3) + "."
	if sure == nil {
		if cause = "It may be what is imported by " + say.List(slices.Compact(unsure), 3) + "."; unsure == nil {
			return
		}
	}
	certain, when := c.certain && sure != nil, say.HappensWhen(p.Sets.Describe(c.when))
	p.Report(judge.Finding{ID: export.Template.Prefix + export.Output, Possible: !certain, Pos: c.pos, Lines: []string{
		fmt.Sprintf("The export %s %s while it is in use, so the update %s fail", export.Name.Label(), c.what, say.Will(certain)), cause, when,
		"Keep the export as it is until its importers are deployed without it. A new value can go under a new name.",
	}})
}
