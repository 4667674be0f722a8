package judge

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge/say"
	"github.com/cfn-gate/cfn-gate/internal/predict/change"
	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

// cause gives the sentence that says why an effect happens.
func (u *Update) cause(c *change.Change, e change.Effect) string {
	var text string
	switch {
	case e.Cause.Via != nil && len(e.Cause.Path) > 0 && e.Cause.Path[0] == "Resources":
		return fmt.Sprintf("Its template changes %s.", e.Cause.Via.ID)
	case e.Cause.Via != nil:
		text = say.Cascade(c, e)
	case len(u.Head.Templates) == 0:
		return "Its template is removed, so this happens if the stack is deleted."
	case c.Head == nil:
		return "It is no longer in the template."
	case c.Base == nil:
		return "It is new in the template."
	case e.Action == change.Delete:
		return "Its Condition no longer holds."
	case e.Action == change.Add:
		return "Its Condition now holds."
	default:
		text = say.Edited(e.Cause)
		if e.Action == change.Replace && !c.Retyped() {
			text += map[bool]string{true: ", which requires replacement", false: ", which may require replacement"}[e.Certain]
		}
	}
	switch {
	case e.Why != "":
		return text + ": " + e.Why + "."
	case !e.Certain && e.Cause.Via == nil:
		return text + ": the two may or may not be equal at deployment."
	}
	return text + "."
}

// When names an outcome in which an effect happens, or gives "" if it always does.
func (u *Update) When(c *change.Change, e change.Effect) string {
	if owner := c.Resource().Template.Owner; owner != nil && owner.Reach != nil {
		for _, side := range []*resolve.Stack{u.Base, u.Head} {
			if set := side.Resource(owner.ID); set != nil && set.Reach != nil && u.Sets.Minus(set.Reach.Set, e.When) == outcome.Never {
				return ""
			}
		}
	}
	return u.Sets.Describe(e.When)
}

// explain gives the lines that say why, when and where an effect happens.
func (u *Update) explain(c *change.Change, e change.Effect) []string {
	lines := []string{u.cause(c, e)}
	r := c.Resource()
	if e.Action == change.Delete {
		r = c.Base
	}
	if when := u.When(c, e); when != "" {
		lines = append(lines, say.HappensWhen(when))
	} else if reach := u.reach(r); reach != "" {
		lines = append(lines, reach)
	}
	if name, base := e.Cause.Default, u.Base.Template(""); name != "" && base != nil && base.Parameters[name] == nil {
		lines = append(lines, "It comes from the Default of the new parameter "+name+".")
	} else if name != "" {
		lines = append(lines, "It comes from the Default of "+name+"; a tool that keeps previous values, such as sam deploy, will not apply that.")
	}
	return lines
}

func (u *Update) reach(r *resolve.Resource) string {
	for r.Reach == nil {
		if r = r.Template.Owner; r == nil {
			return ""
		}
	}
	count := func(targets []*value.Value, noun string) string {
		var labels []string
		for _, target := range targets {
			if target.Kind() != value.Text {
				return "the " + noun + "s in " + target.Label()
			}
			labels = append(labels, strings.Trim(target.Label(), `"`))
		}
		if len(labels) != 1 {
			noun += "s"
		}
		return fmt.Sprintf("%d %s (%s)", len(labels), noun, say.List(labels, 3))
	}
	where := count(r.Reach.Accounts, "account")
	switch {
	case len(r.Reach.Regions) == 0:
		return "This happens in every stack of the StackSet " + r.ID + "."
	case len(r.Reach.Units) > 0:
		where = "the accounts of " + count(r.Reach.Units, "unit")
	}
	return fmt.Sprintf("The StackSet %s reaches %s in %s.", r.ID, where, count(r.Reach.Regions, "region"))
}

// About starts a finding on an effect.
func (u *Update) About(c *change.Change, e change.Effect, consequence string, advice ...string) Finding {
	return Finding{ID: c.ID, Possible: !e.Certain, When: e.When, Pos: e.Cause.Pos, Lines: slices.Concat([]string{consequence}, u.explain(c, e), advice)}
}
