package audit

import (
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/rules"
	"github.com/cfn-gate/cfn-gate/internal/judge/say"
	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// tryNewValues reports what fails only for a value that the change adds to a parameter's AllowedValues.
// No deployed stack has that value, so the comparison never meets it.
func (a *audit) tryNewValues(in resolve.Input) {
	const most = 5 // parameters; each costs two more tries
	if in.Head.Parameters != nil {
		return
	}
	before, root, tries := in.Base.Root.Get("Parameters").Index(), in.Head.Root, 0
	failures := func(name string, values []*template.Node) []judge.Finding {
		declaration := root.Get("Parameters", name)
		declaration = declaration.With("AllowedValues", template.NewList(declaration.Pos, values...)).With("Default", nil)
		in.Base, in.Head.Root = resolve.Side{}, root.With("Parameters", root.Get("Parameters").With(name, declaration))
		u, err := a.compare(in)
		if err != nil { // the comparison itself has met no such fault
			return nil
		}
		found, _ := rules.UpdateFails.Check(u, &a.fleet) // it reads no other stack
		return found
	}
	for _, f := range root.Get("Parameters").Entries() {
		var kept, added []*template.Node
		var labels []string
		allowed := resolve.Allowing(before[f.Key])
		for _, n := range f.Value.Get("AllowedValues").Each() {
			if allowed(n.Text) {
				kept = append(kept, n)
			} else {
				added, labels = append(added, n), append(labels, n.Text)
			}
		}
		if kept == nil || added == nil {
			continue
		} else if tries++; tries > most {
			return
		}
		known := failures(f.Key, kept)
		for _, d := range failures(f.Key, added) {
			if !slices.ContainsFunc(known, func(old judge.Finding) bool { return old.ID == d.ID }) {
				d.Pos, d.When, d.Causes = added[0].Pos, outcome.Never, slices.Insert(d.Causes, 0, say.Textf("This comes with the new value of %s: %s.", f.Key, say.List(labels, 3)))
				a.drafts = append(a.drafts, d)
			}
		}
	}
}
