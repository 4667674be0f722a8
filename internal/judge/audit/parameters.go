package audit

import (
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/read/parameters"
	"github.com/cfn-gate/cfn-gate/internal/read/suggest"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// loadParameters adds the parameter values of both sides to in.
func (a *audit) loadParameters(in *resolve.Input) error {
	base, head, err := usableSides(a, "parameter file", readParameters(a.stack.Base), readParameters(a.stack.Head))
	in.Base.Parameters = base
	in.Head.Parameters = head
	return err
}

// checkParameters refuses values that CloudFormation would. A mistyped name or value would otherwise decide
// conditions the wrong way, and so hide changes.
func (a *audit) checkParameters(in resolve.Input) error {
	if in.Head.Root == nil {
		return nil
	}
	base, head := a.valueCheckers(in)
	for _, v := range in.Head.Parameters.All() {
		fault := head.check(v)
		if fault == nil {
			continue
		}
		old, inBase := in.Base.Parameters.Get(v.Name)
		isPreexisting := inBase && base.check(old) != nil
		if !a.TolerateBaseFaults || !isPreexisting {
			return fault
		}
	}
	if a.TolerateBaseFaults {
		return nil
	}
	for _, v := range in.Base.Parameters.All() {
		if err := base.check(v); err != nil {
			return err
		}
	}
	return nil
}

// valueChecker checks the parameter values of one side.
type valueChecker struct {
	// own and other are the Parameters sections of this side's template and of the other side's.
	own, other map[string]*template.Node
	// allowsStrays is set if a value may be for a parameter that neither template has.
	allowsStrays bool
	// suggestions are the names that a mistyped one may have meant.
	suggestions []string
}

func (a *audit) valueCheckers(in resolve.Input) (base, head valueChecker) {
	inBase := in.Base.Root.Get("Parameters").Index()
	inHead := in.Head.Root.Get("Parameters").Index()
	allowsStrays := a.stack.SharedParameters || isLenient(in.Base.Parameters) || isLenient(in.Head.Parameters)
	var names []string
	for _, entry := range in.Head.Root.Get("Parameters").Entries() {
		names = append(names, entry.Key)
	}
	base = valueChecker{own: inBase, other: inHead, allowsStrays: allowsStrays, suggestions: names}
	head = valueChecker{own: inHead, other: inBase, allowsStrays: allowsStrays, suggestions: names}
	return base, head
}

func isLenient(file *parameters.File) bool {
	return file != nil && file.Lenient
}

func (c valueChecker) check(v parameters.Value) error {
	if declaration := c.own[v.Name]; declaration != nil {
		isKnown := !v.Unknown && !v.Previous
		if isKnown && !resolve.Allows(declaration, v.Text) {
			return template.Errorf(v.Pos, "the value of %s is not one of its AllowedValues", v.Name)
		}
		return nil
	}
	// One file may serve both sides, so either may be the one that has the parameter. A macro may add it too.
	mayBeDeclared := c.other[v.Name] != nil || c.own["Fn::Transform"] != nil
	if mayBeDeclared || c.allowsStrays {
		return nil
	}
	return template.Errorf(v.Pos, "the template has no parameter %q%s", v.Name, suggest.Hint(v.Name, c.suggestions))
}
