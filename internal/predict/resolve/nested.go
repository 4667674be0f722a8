package resolve

import (
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/limit"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// OutputPrefix starts the attributes that read a nested stack's outputs.
const OutputPrefix = "Outputs."

// resolveChild resolves the template of a nested stack or a StackSet, if it is at hand.
// It does nothing for any other resource, or when it is called again.
func (r *resolver) resolveChild(owner *Resource) error {
	if !owner.Nests() || r.opened[owner] {
		return nil
	}
	r.opened[owner] = true

	// A nested stack is where its parent is. A StackSet's stacks are wherever it reaches.
	exists := owner.Exists
	region := owner.Template.Parameters[Region]
	account := owner.Template.Parameters[AccountID]
	if owner.Type == StackSet {
		owner.Reach = r.reach(owner)
		exists = r.al.And(exists, owner.Reach.Set)
		region = owner.Reach.region
		account = owner.Reach.account
	}

	found, err := r.findChild(owner)
	if found.Root == nil || err != nil {
		return err
	}
	if err := r.checkNesting(owner, found); err != nil {
		return err
	}
	passed, err := r.passedParameters(owner)
	if err != nil {
		return err
	}
	child, err := r.expandChild(owner, found, passed)
	if err != nil {
		return err
	}
	owner.Child = child
	child.setPseudo(region, account)
	r.bindChild(child, passed)
	return r.resolve(child, exists)
}

// checkNesting gives an error if a template is nested in itself, or stacks are nested past a limit.
func (r *resolver) checkNesting(owner *Resource, child Child) error {
	pos := owner.Node.Pos
	isEmbedded := owner.Properties.Get("TemplateBody") != nil // Such a template is in its parent's file.
	switch {
	case owner.isInside(child.File) && !isEmbedded:
		return template.Errorf(pos, "circular nesting: %s holds %s, which holds it", owner.ID, child.Root.Pos.File)
	case owner.Template.depth() >= limit.StackDepth:
		return template.Errorf(pos, "stacks are nested deeper than the limit of %d", limit.StackDepth)
	case len(r.Templates) > limit.NestedStacks:
		return template.Errorf(pos, "there are more nested stacks than the limit of %d", limit.NestedStacks)
	}
	return nil
}

// depth counts the stacks that a template is nested in.
func (t *Template) depth() int {
	if t.Owner == nil {
		return 0
	}
	return t.Owner.Template.depth() + 1
}

// expandChild applies a nested template's transforms, with the parameters that its owner passes.
func (r *resolver) expandChild(owner *Resource, found Child, passed *value.Value) (*Template, error) {
	parameter := func(name string) (text string, known, guessed bool) {
		if v := r.al.Project(passed, name); v != nil {
			return v.Str(), v.Kind() == value.Text, false
		}
		text, known = defaultOf(found.Root.Get("Parameters", name))
		return text, known, false
	}
	child, err := r.expand(found.File, found.Root, false, parameter)
	if err != nil {
		return nil, err
	}
	r.nodes += child.Root.Size()
	if r.nodes > limit.StackNodes {
		return nil, template.Errorf(owner.Node.Pos,
			"the nested stacks hold more than the limit of %d keys and items in all", limit.StackNodes)
	}
	child.Owner = owner
	child.Prefix = owner.ID + "/"
	wasSupplied := r.children[owner.ID].Root != nil
	hasOwnFile := found.File.Path != owner.Template.File.Path
	child.FoundByURL = !wasSupplied && hasOwnFile && isURL(owner.location())
	return child, nil
}

// passedParameters gives the map of parameters that a child gets, with the outputs of its siblings filled in.
func (r *resolver) passedParameters(owner *Resource) (*value.Value, error) {
	passed := r.al.Project(owner.Properties, "Parameters")
	if owner.Type == StackSet {
		passed = r.stackSetParameters(owner, passed)
	}
	var err error
	passed = r.al.Rewrite(passed, value.HasRef, func(v *value.Value) *value.Value {
		if err == nil {
			v, err = r.siblingOutput(v)
		}
		return v
	})
	return passed, err
}

// siblingOutput gives the value of !GetAtt Sibling.Outputs.Name, resolving that stack first if need be.
// It gives any other value as it is.
func (r *resolver) siblingOutput(v *value.Value) (*value.Value, error) {
	name, isOutput := strings.CutPrefix(v.Attr(), OutputPrefix)
	sibling := r.resources[v.Text]
	if !isOutput || sibling == nil {
		return v, nil
	}
	err := r.resolveChild(sibling)
	if err != nil || sibling.Child == nil {
		return v, err
	}
	output := sibling.Child.Outputs[name]
	if output == nil || output.Has(value.HasRef) {
		// An output with references stays a symbol, and is followed when the sides are compared.
		return v, nil
	}
	return output, nil
}

// bindChild gives each parameter of a nested template its value, and notes what CloudFormation would refuse.
func (r *resolver) bindChild(child *Template, passed *value.Value) {
	for _, f := range child.Root.Get("Parameters").Entries() {
		r.bindChildParameter(child, f.Key, f.Value, r.al.Project(passed, f.Key))
	}
	for i, name := range passed.Keys() {
		if _, declared := child.Parameters[name]; !declared {
			v := passed.Items[i]
			cause := "it passes " + name + ", which its template does not declare"
			r.noteOwnerFault(child, v.Pos, r.al.Present(v), cause, "Remove it, or declare it.")
		}
	}
}

// bindChildParameter gives a parameter the value that is passed and, in the outcomes in which none is, its Default.
func (r *resolver) bindChildParameter(child *Template, name string, declaration *template.Node, passed *value.Value) {
	var fallback *value.Value
	if text, hasDefault := defaultOf(declaration); hasDefault {
		// A nested stack always takes the Default of what it is not given, so this is not marked as a guess.
		fallback = value.NewText(declaration.Get("Default").Pos, text)
	} else {
		fallback = value.NewUnknown(declaration.Pos, child.Prefix+name)
		notPassed := r.al.Not(r.al.Present(passed))
		cause := "its template's parameter " + name + " has no value"
		r.noteOwnerFault(child, child.Owner.Node.Pos, notPassed, cause, "Pass it, or give it a Default.")
	}
	for _, c := range value.Cases(passed) {
		if text, known := c.Value.Known(); known && !Allows(declaration, text) {
			cause := "the value that it passes for " + name + " is not one of the AllowedValues"
			r.noteOwnerFault(child, c.Value.Pos, c.When, cause, "Correct it, or allow it.")
		}
	}
	isSecret := noEcho(declaration)
	if isSecret {
		for owner := child.Owner; owner != nil; owner = owner.Template.Owner {
			owner.PassesSecrets = true
		}
	}
	text := r.al.If(declaration.Pos, r.al.Present(passed), passed, fallback)
	child.Parameters[name] = refValue(r.al, declaration, concealParameter(name, text), isSecret, r.in.Resolved)
}

// noteOwnerFault records a fault of the resource that nests child, unless a macro may yet put either template right.
func (r *resolver) noteOwnerFault(child *Template, pos template.Pos, when outcome.Set, cause, advice string) {
	owner := child.Owner
	when = r.al.And(when, owner.Exists)
	if when != outcome.Never && !child.Open && !owner.Template.Open {
		r.Faults = append(r.Faults, Fault{ID: owner.ID, Cause: cause, Advice: advice, When: when, Pos: pos})
	}
}
