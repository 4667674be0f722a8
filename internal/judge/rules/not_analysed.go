package rules

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/say"
	"github.com/cfn-gate/cfn-gate/internal/predict/change"
	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/predict/transform"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/suggest"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// NotAnalysed is the rule not-analysed.
var NotAnalysed = &judge.Rule{
	Name:     "not-analysed",
	Severity: judge.Warning,
	Summary:  "A changed part could not be judged",
	Reason: "A macro, a remote or rendered template, an app that is not synthesised, an unknown type, an unreadable file or a limit hides what the change does. The gate says so and does not guess. " +
		"It also marks what a change set does not show, and a deployed stack that is not the base.",
	Remedies: []string{
		"Review that part in a change set.",
		"For a nested stack, give `TemplateURL` as a path in the repository.",
		"For a private or new type, pass its registry schema with `--schemas`.",
	},
	Rank: 3,
	Run:  notAnalysed,
}

const reviewIt = "Review this part in a change set."

func notAnalysed(p *judge.Pass) {
	malformed := map[string]bool{}
	for _, g := range p.Grantees() {
		malformedPolicies(p, g.Faults, malformed)
	}
	if p.Told != nil {
		untold(p, malformed)
		return
	}
	hidden := hiddenParts(p)
	hints := 0
	childrenInDoubt(p, hidden)
	outputsRead(p)
	rebound(p)
	for _, c := range p.Changes {
		e := c.Effects[0]
		switch {
		case hidden[c.ID] || e.Weight != change.Full:
		case !c.Type.Known && (c.Base != nil || strings.HasPrefix(c.Type.Name, "AWS::")):
			hint := ""
			if hints++; hints <= 20 { // each costs a search
				hint = suggest.Hint(c.Type.Name, p.Catalog.Names())
			}
			if c.Base != nil || hint != "" {
				p.Report(judge.Finding{ID: c.ID, Pos: e.Cause.Pos, Lines: []string{
					say.Subject(c.Resource()) + " changes, and what that does is not known",
					say.Sentence("there are no facts on its type" + hint), "Pass the type's registry schema with --schemas, or review it in a change set.",
				}})
			}
		case c.Base != nil && c.Base.Nests() && (c.Base.Child == nil || c.Head != nil && c.Head.Child == nil):
			unreadTemplate(p, c)
		case c.Base != nil && c.Head != nil:
			macroInside(p, c)
		}
	}
	if p.Sets.GaveUp() || p.Engine.Spent() {
		p.Report(judge.Finding{Lines: []string{
			"The conditions or policies are too many to search in full, so some changes may be missed or reported only as possible",
			"Give a parameter file and a region, which settle most conditions.",
		}})
	}
}

// hiddenParts reports each part that no transform could expand, if it changed. It returns the resources reported.
func hiddenParts(p *judge.Pass) map[string]bool {
	reported := map[string]bool{}
	parts := func(t *resolve.Template) (list []transform.Hidden, byKey map[string]*template.Node) {
		if byKey = map[string]*template.Node{}; t != nil {
			list = t.Hidden
		}
		for _, h := range list {
			byKey[h.Key] = h.Node
		}
		return list, byKey
	}
	for _, t := range slices.Concat(p.Head.Templates, p.Base.Templates) {
		base, head := p.Base.Template(t.Prefix), p.Head.Template(t.Prefix)
		if t == base && head != nil {
			continue
		}
		before, old := parts(base)
		after, now := parts(head)
		for _, h := range slices.Concat(after, slices.DeleteFunc(slices.Clone(before), func(h transform.Hidden) bool { return now[h.Key] != nil })) {
			pos, changed := p.FirstEdit(old[h.Key], now[h.Key])
			if now[h.Key] == nil {
				pos, changed = template.Pos{File: t.File.Name}, true
			} else if !changed && h.ID == "" {
				pos, changed = parameterChange(base, head, h.Node)
			}
			if !changed {
				continue
			}
			d := judge.Finding{Pos: pos, Lines: []string{"A part of the template changes, and what that does is not known", say.Sentence(h.Why), reviewIt}}
			if h.ID != "" {
				d.ID, d.Lines[0] = t.Prefix+h.ID, t.Prefix+h.ID+" changes, and what that does is not fully known"
			}
			reported[d.ID] = true
			p.Report(d)
		}
	}
	return reported
}

// parameterChange finds a changed parameter that a hidden part may read.
func parameterChange(base, head *resolve.Template, part *template.Node) (template.Pos, bool) {
	for _, f := range head.Root.Get("Parameters").Entries() {
		old, now := base.Parameters[f.Key], head.Parameters[f.Key]
		if old.Same(now) {
			continue
		}
		mentioned := part.Get("Parameters") != nil
		part.Walk(func(n *template.Node) bool {
			mentioned = mentioned || strings.Contains(n.Text, f.Key)
			return !mentioned
		})
		if mentioned {
			return cmp.Or(append(now.Origins(), f.Value.Pos)...), true
		}
	}
	return template.Pos{}, false
}

// unreadTemplate reports a change that reaches into a nested stack or StackSet whose template is not at hand.
func unreadTemplate(p *judge.Pass, c *change.Change) {
	i := slices.IndexFunc(c.Effects, func(e change.Effect) bool {
		return e.Destructive() && e.Fate != change.Retained || len(e.Cause.Path) > 1 && e.Cause.Path[0] == "Properties" &&
			slices.Contains([]string{"TemplateURL", "TemplateBody", "Parameters", "StackInstancesGroup"}, e.Cause.Path[1])
	})
	if i >= 0 {
		p.Report(p.About(c, c.Effects[i], say.Subject(c.Resource())+" changes, and what happens to its resources is not known",
			"Its template is not in the repository, on one side or both. Give TemplateURL as a path, or review it in a change set."))
	}
}

func macroInside(p *judge.Pass, c *change.Change) {
	for _, e := range c.Effects {
		if e.Cause.Old.Has(value.HasMacro) || e.Cause.New.Has(value.HasMacro) || e.Cause.Via == nil && c.Head.Properties.Get("Fn::Transform") != nil {
			p.Report(judge.Finding{ID: c.ID, Pos: e.Cause.Pos, Lines: []string{
				say.Subject(c.Head) + " changes, and what that does is not fully known",
				say.Property(e.Cause) + " is the work of a macro, of a file that is not at hand, or of a function that CloudFormation does not have.", reviewIt,
			}})
			return
		}
	}
}

func malformedPolicies(p *judge.Pass, faults map[*resolve.Resource]error, reported map[string]bool) {
	var unread []*resolve.Resource
	for r := range faults {
		if p.Of(r.ID).Edit() != nil && !reported[r.ID] {
			unread, reported[r.ID] = append(unread, r), true
		}
	}
	slices.SortFunc(unread, func(x, y *resolve.Resource) int { return cmp.Compare(x.ID, y.ID) })
	for _, r := range unread {
		fault := template.AsError(faults[r])
		pos := r.Node.Pos
		if fault.Pos.Line > 0 {
			pos.File, pos.Line, pos.Col = fault.Pos.File, fault.Pos.Line, 0
		}
		p.Report(judge.Finding{ID: r.ID, Pos: pos, Lines: []string{
			say.Subject(r) + " changes, and what its IAM policy grants is not known", say.Sentence(fault.Cause), "Correct the policy if IAM would refuse it, or review it by hand.",
		}})
	}
}

// childrenInDoubt reports nested stacks whose template may change although the comparison shows nothing.
func childrenInDoubt(p *judge.Pass, reported map[string]bool) {
	for _, now := range p.Head.Resources {
		old := p.Base.Resource(now.ID)
		if old == nil || !now.Nests() || old.Child == nil && now.Child == nil || reported[now.ID] {
			continue
		}
		url := func(r *resolve.Resource) *template.Node { return r.Node.Get("Properties", "TemplateURL") }
		var cause string
		switch {
		case old.Child == nil || now.Child == nil:
			cause = "Its template is in the repository on only one side."
		case old.Child.Followed && now.Child.Followed && old.Child.File.Path == now.Child.File.Path && !template.Equal(url(old), url(now)):
			cause = "Its TemplateURL changes, and is still taken to be " + now.Child.File.Name + "."
		default:
			continue
		}
		reported[now.ID] = true
		p.Report(judge.Finding{ID: now.ID, Pos: cmp.Or(url(now), now.Node).Pos, Lines: []string{say.Subject(now) + " changes, and what happens to its resources is not known", cause, reviewIt}})
	}
}

// outputsRead reports outputs that change under a stack which reads them with Fn::GetStackOutput. Unlike an import, that stops nothing.
func outputsRead(p *judge.Pass) {
	base, head := p.Base.Template(""), p.Head.Template("")
	if base == nil {
		return
	}
	for _, f := range base.Root.Get("Outputs").Entries() {
		pos, what := f.Value.Pos, "goes"
		if head != nil && head.Outputs[f.Key] != nil {
			cause := p.Why(base, head, f.Key, base.Outputs[f.Key], head.Outputs[f.Key], outcome.Always)
			if cause == nil {
				continue
			}
			pos, what = cause.Pos, "changes"
		} else if head != nil {
			pos = p.BlameOutput(base, head, f.Key)
		}
		if readers := p.ReadersOf(f.Key); readers != nil {
			p.Report(judge.Finding{ID: f.Key, Pos: pos, Lines: []string{
				"The output " + f.Key + " " + what + ", and what that does to the stacks that read it is not known", "Fn::GetStackOutput reads it in " + say.List(readers, 3) + ".",
				"They notice only at their next update, which may then replace a resource or fail. Make a change set for each.",
			}})
		}
	}
}

// rebound reports resources that org-formation deploys to other accounts or regions than before.
func rebound(p *judge.Pass) {
	for _, now := range p.Head.Resources {
		if old := p.Base.Resource(now.ID); old != nil && (old.Template.Open || now.Template.Open) && !template.Equal(old.Node.Get(transform.Binding), now.Node.Get(transform.Binding)) {
			p.Report(judge.Finding{ID: now.ID, Pos: cmp.Or(now.Node.Get(transform.Binding), now.Node).Pos, Lines: []string{
				say.Subject(now) + " is bound to other accounts, and what that does is not known", "org-formation deletes it wherever it is no longer bound.", "Check that with org-formation print-tasks.",
			}})
		}
	}
}
