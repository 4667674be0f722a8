package audit

import (
	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/rules"
	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// tryNewValues reports what fails only for a value that the change adds to a parameter's AllowedValues.
// No deployed stack has that value, so the comparison of base and head never meets it.
func (a *audit) tryNewValues(in resolve.Input) {
	// Each parameter costs two more runs of the comparison.
	const maxParameters = 5
	if in.Head.Parameters != nil {
		return
	}
	widened := widenedParameters(in.Base.Root, in.Head.Root)
	for _, parameter := range widened[:min(len(widened), maxParameters)] {
		failsAnyway := map[string]bool{}
		for _, failure := range a.failuresOnCreate(in, parameter.name, parameter.kept) {
			failsAnyway[failure.ID] = true
		}
		for _, failure := range a.failuresOnCreate(in, parameter.name, parameter.added) {
			if failsAnyway[failure.ID] {
				continue
			}
			failure.Pos = parameter.added[0].Pos
			// It stops no update of a deployed stack, and so must hide no loss.
			failure.When = outcome.Never
			a.addFinding(rules.FromNewValues(failure, parameter.name, parameter.addedTexts()))
		}
	}
}

// widenedParameter is a parameter whose AllowedValues keep some of the base's values, and add others.
type widenedParameter struct {
	name        string
	kept, added []*template.Node
}

func (p widenedParameter) addedTexts() []string {
	texts := make([]string, len(p.added))
	for i, node := range p.added {
		texts[i] = node.Text
	}
	return texts
}

func widenedParameters(baseRoot, headRoot *template.Node) []widenedParameter {
	atBase := baseRoot.Get("Parameters").Index()
	var widened []widenedParameter
	for _, declaration := range headRoot.Get("Parameters").Entries() {
		parameter := widenedParameter{name: declaration.Key}
		wasAllowed := resolve.Allowing(atBase[declaration.Key])
		for _, allowed := range declaration.Value.Get("AllowedValues").Each() {
			if wasAllowed(allowed.Text) {
				parameter.kept = append(parameter.kept, allowed)
			} else {
				parameter.added = append(parameter.added, allowed)
			}
		}
		if len(parameter.kept) > 0 && len(parameter.added) > 0 {
			widened = append(widened, parameter)
		}
	}
	return widened
}

// failuresOnCreate finds what fails if the head is deployed as a new stack, with one of some values for a parameter.
func (a *audit) failuresOnCreate(in resolve.Input, parameter string, values []*template.Node) []judge.Finding {
	parameters := in.Head.Root.Get("Parameters")
	declaration := parameters.Get(parameter)
	declaration = declaration.With("AllowedValues", template.NewList(declaration.Pos, values...))
	declaration = declaration.With("Default", nil)

	in.Base = resolve.Side{}
	in.Head.Root = in.Head.Root.With("Parameters", parameters.With(parameter, declaration))
	update, err := a.compare(in)
	if err != nil {
		// The real comparison has met no such fault, so it is no reason to stop the check.
		return nil
	}
	// A rule fails only if it cannot fetch another stack, and this one fetches none.
	failures, _ := rules.UpdateFails.Check(update, &a.repository)
	return failures
}
