package judge

import (
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge/say"
	"github.com/cfn-gate/cfn-gate/internal/predict/change"
	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

// This file words the causes that every finding on an effect starts with.

// OnEffect starts a finding on an effect. Its causes say why, when and where the effect happens.
func (u *Update) OnEffect(c *change.Change, e change.Effect, consequence say.Text, remedies ...say.Text) Finding {
	return Finding{
		ID:          c.ID,
		Possible:    !e.Certain,
		When:        e.When,
		Pos:         e.Cause.Pos,
		Consequence: consequence,
		Causes:      []say.Text{u.whyItHappens(c, e), u.whereItHappens(c, e), u.defaultBehind(e.Cause)},
		Remedies:    remedies,
	}
}

// whyItHappens gives the sentence that names the edit behind an effect.
func (u *Update) whyItHappens(c *change.Change, e change.Effect) say.Text {
	switch {
	case e.Cause.Via != nil:
		return cascadeSentence(c, e)
	case len(u.Head.Templates) == 0:
		return say.Textf("Its template is removed, so this happens if the stack is deleted.")
	case c.Head == nil:
		return say.Textf("It is no longer in the template.")
	case c.Base == nil:
		return say.Textf("It is new in the template.")
	case e.Action == change.Delete:
		return say.Textf("Its Condition no longer holds.")
	case e.Action == change.Add:
		return say.Textf("Its Condition now holds.")
	}
	return editSentence(c, e)
}

// cascadeSentence words an effect that follows from a change to another resource.
func cascadeSentence(c *change.Change, e change.Effect) say.Text {
	isInNestedTemplate := len(e.Cause.Path) > 0 && e.Cause.Path[0] == "Resources"
	switch {
	case isInNestedTemplate:
		return say.Textf("Its template changes %s.", say.Ref(e.Cause.Via.ID))
	case e.Why != "":
		return say.Textf("%s: %s.", say.Cascade(c, e), say.Code(e.Why))
	}
	return say.Textf("%s.", say.Cascade(c, e))
}

// editSentence words an effect of an edit to the resource itself.
func editSentence(c *change.Change, e change.Effect) say.Text {
	edit := say.Edited(e.Cause)
	if e.Action == change.Replace && !c.Retyped() {
		requires := "may require"
		if e.Certain {
			requires = "requires"
		}
		edit = say.Textf("%s, which %s replacement", edit, requires)
	}
	switch {
	case e.Why != "":
		return say.Textf("%s: %s.", edit, say.Code(e.Why))
	case !e.Certain:
		return say.Textf("%s: the two may or may not be equal at deployment.", edit)
	}
	return say.Textf("%s.", edit)
}

// When names an outcome in which an effect happens, or gives "" if it always does.
func (u *Update) When(c *change.Change, e change.Effect) string {
	if u.happensThroughoutStackSet(c, e) {
		return ""
	}
	return u.Sets.Describe(e.When)
}

// happensThroughoutStackSet reports whether the resource is in a StackSet, and the effect happens in every stack
// that the StackSet has at the base or at the head.
func (u *Update) happensThroughoutStackSet(c *change.Change, e change.Effect) bool {
	owner := c.Resource().Template.Owner
	if owner == nil || owner.Reach == nil {
		return false
	}
	for _, side := range []*resolve.Stack{u.Base, u.Head} {
		stackSet := side.Resource(owner.ID)
		if stackSet == nil || stackSet.Reach == nil {
			continue
		}
		if u.Sets.Minus(stackSet.Reach.Set, e.When) == outcome.Never {
			return true
		}
	}
	return false
}

// whereItHappens names an outcome in which an effect happens, or else the stacks of its StackSet.
// It is empty for an effect that always happens, in one stack.
func (u *Update) whereItHappens(c *change.Change, e change.Effect) say.Text {
	if when := u.When(c, e); when != "" {
		return say.When(when)
	}
	resource := c.Resource()
	if e.Action == change.Delete {
		resource = c.Base
	}
	for at := resource; at != nil; at = at.Template.Owner {
		if at.Reach != nil {
			return stackSetReach(at)
		}
	}
	return say.Text{}
}

// stackSetReach gives the sentence that says where a StackSet has stacks.
func stackSetReach(stackSet *resolve.Resource) say.Text {
	reach := stackSet.Reach
	if len(reach.Regions) == 0 {
		return say.Textf("This happens in every stack of the StackSet %s.", say.Ref(stackSet.ID))
	}
	accounts := countTargets(reach.Accounts, "account")
	if len(reach.Units) > 0 {
		accounts = say.Textf("the accounts of %s", countTargets(reach.Units, "unit"))
	}
	regions := countTargets(reach.Regions, "region")
	return say.Textf("The StackSet %s reaches %s in %s.", say.Ref(stackSet.ID), accounts, regions)
}

// countTargets gives "2 regions (eu-west-1 and us-east-1)". If a target is not known, it names that one instead.
func countTargets(targets []*value.Value, noun string) say.Text {
	const maxNames = 3
	var names []string
	for _, target := range targets {
		if target.Kind() != value.Text {
			return say.Textf("the %ss in %s", noun, say.Code(target.Label()))
		}
		names = append(names, strings.Trim(target.Label(), `"`))
	}
	if len(names) != 1 {
		noun += "s"
	}
	return say.Textf("%d %s (%s)", len(names), noun, say.List(names, maxNames))
}

// defaultBehind names the parameter whose Default is the cause. It is empty if there is none.
func (u *Update) defaultBehind(cause *change.Cause) say.Text {
	name := cause.Default
	if name == "" {
		return say.Text{}
	}
	if base := u.Base.Template(""); base != nil && base.Parameters[name] == nil {
		return say.Textf("It comes from the Default of the new parameter %s.", name)
	}
	return say.Textf("It comes from the Default of %s; "+
		"a tool that keeps previous values, such as sam deploy, will not apply that.", name)
}
