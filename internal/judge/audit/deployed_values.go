package audit

import (
	"maps"
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/judge/rules"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/read/deployed"
	"github.com/cfn-gate/cfn-gate/internal/read/parameters"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// This file works out the parameter values of three revisions: the deployed one, the repository's base, and the head.
// The last two keep a deployed value, unless a parameter file or the deploy tool says otherwise.

// mergedValues are the parameter values of the three revisions.
type mergedValues struct {
	deployed, base, head *parameters.File
}

// deployedParameter is a parameter of the deployed stack, with what the repository says of it.
type deployedParameter struct {
	// inAWS is the value as AWS gives it, and isMasked is set if that is only the mask of a NoEcho parameter.
	inAWS    parameters.Value
	isMasked bool
	// base and head are the values in the parameter files. Each is the zero Value unless its file gives one.
	base, head     parameters.Value
	inBase, inHead bool
	// isEdited is set if the change gives the parameter a new value, or takes its value away.
	isEdited bool
}

// mergeDeployedValues gives the parameter values of the three revisions. headRoot is the head's template.
func (a *audit) mergeDeployedValues(headRoot *template.Node) (mergedValues, error) {
	base := readParameters(a.stack.Base)
	head := readParameters(a.stack.Head)
	if head.err != nil {
		return mergedValues{}, head.err
	}
	values := mergedValues{
		deployed: &parameters.File{},
		base:     copyForMerging(base.value),
		head:     copyForMerging(head.value),
	}
	for _, name := range slices.Sorted(maps.Keys(a.live.Parameters)) {
		p := a.describeParameter(name, base.value, head.value)
		if p.isMasked && p.hasPlainValueInHead() && !a.stack.Base.Template.given() {
			// With no base, nothing says whether the head's value is new.
			a.addFinding(rules.DeployedValueMasked(name, p.head.Pos))
		}
		values.deployed.Set(p.deployedValue())
		if p.isKeptByBase(a.stack.Base) {
			values.base.Set(p.deployedValue())
		}
		a.mergeIntoHead(values.head, p, headRoot.Get("Parameters", name))
	}
	return values, nil
}

// copyForMerging copies a file of values, which may be nil. Each deployed value that is kept will be set in the copy,
// so what the copy then leaves out takes its default.
func copyForMerging(file *parameters.File) *parameters.File {
	if file == nil {
		return &parameters.File{}
	}
	clone := file.Clone()
	clone.Omitted = parameters.TakesDefault
	return clone
}

func (a *audit) describeParameter(name string, baseFile, headFile *parameters.File) deployedParameter {
	text := a.live.Parameters[name]
	p := deployedParameter{
		inAWS:    parameters.Value{Name: name, Text: text, Pos: template.Pos{File: a.live.fileName("parameters")}},
		isMasked: text == deployed.Masked,
	}
	p.base, p.inBase = baseFile.Get(name)
	p.head, p.inHead = headFile.Get(name)

	if p.inHead {
		differs := !p.inBase || p.base.Text != p.head.Text || p.base.Source != p.head.Source
		p.isEdited = differs && a.stack.Base.Template.given()
	} else {
		p.isEdited = p.inBase && headFile != nil && headFile.Omitted == parameters.TakesDefault
	}
	return p
}

// hasPlainValueInHead reports whether the head's file spells the value out.
func (p deployedParameter) hasPlainValueInHead() bool {
	return p.inHead && !p.head.Unknown && !p.head.Previous
}

// deployedValue gives the value that the stack runs with. A masked one is unknown, unless the change edits it.
// Then it is taken to be what the base says, so that the edit shows.
func (p deployedParameter) deployedValue() parameters.Value {
	if !p.isMasked {
		return p.inAWS
	}
	if p.isEdited && p.inBase && !p.base.Previous {
		return p.base
	}
	return parameters.Value{Name: p.inAWS.Name, Unknown: true, Source: p.base.Source, Pos: p.inAWS.Pos}
}

// isKeptByBase reports whether the repository's base is taken to have the deployed value.
func (p deployedParameter) isKeptByBase(base Revision) bool {
	if p.isMasked || p.base.Unknown || p.base.Previous {
		return true
	}
	return !p.inBase && !base.resetsOmittedValues()
}

// isKeptByHead reports whether the update leaves the deployed value as it is.
func (p deployedParameter) isKeptByHead(head Revision) bool {
	switch {
	case p.head.Previous:
		return true
	case p.isEdited:
		return false
	case p.isMasked || p.head.Unknown:
		return true
	}
	return !p.inHead && !head.resetsOmittedValues()
}

// resetsOmittedValues reports whether a parameter that is given no value goes back to its default.
// A parameter file alone does not say so, but a deploy tool may.
func (r Revision) resetsOmittedValues() bool {
	return r.Values != nil && r.Values.Omitted == parameters.TakesDefault
}

// mergeIntoHead sets the value that a deployed parameter has after the update, unless the head's own value stands.
// declaration is nil if the head's template no longer has the parameter.
func (a *audit) mergeIntoHead(head *parameters.File, p deployedParameter, declaration *template.Node) {
	if p.head.Unknown && p.isEdited {
		// Unknown values are compared by their sources, and this one must not pass for the deployed one.
		edited := p.head
		edited.Source = "the new " + edited.Source
		head.Set(edited)
		return
	}
	if declaration == nil || !p.isKeptByHead(a.stack.Head) {
		return
	}
	kept := p.inAWS
	if p.isMasked {
		kept.Previous = true
	} else if !resolve.Accepts(declaration, kept.Text) {
		a.addFinding(rules.DeployedValueRefused(kept.Name, declaration.Pos))
		// A previous value is not checked again, so the rest of the update is still compared.
		kept.Previous = true
	}
	head.Set(kept)
}
