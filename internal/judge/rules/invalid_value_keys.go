package rules

import (
	"slices"
	"strconv"

	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/suggest"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// This file checks the keys of a template, its resources, its parameters and its outputs, and each Default.

var (
	// See https://docs.aws.amazon.com/AWSCloudFormation/latest/UserGuide/parameters-section-structure.html.
	parameterKeys = []string{
		"Type", "Default", "Description", "NoEcho", "ConstraintDescription",
		"AllowedValues", "AllowedPattern", "MinLength", "MaxLength", "MinValue", "MaxValue",
	}
	// See https://docs.aws.amazon.com/AWSCloudFormation/latest/UserGuide/outputs-section-structure.html.
	outputKeys = []string{"Value", "Description", "Export", "Condition"}
	exportKeys = []string{"Name"}
	// toleratedAttributes are those that deploy, beside [resolve.Attributes]. Description is found in deployed
	// templates, Version belongs to custom resources, and SAM reads Connectors on a resource of any type.
	toleratedAttributes = []string{"Description", "Version", "Connectors"}
)

// checkSections notes a misspelt section. Any other that is not known is some tool's, and is left to not-analysed.
func (pr *proofreader) checkSections() {
	for _, f := range pr.template.Root.Entries() {
		if slices.Contains(template.Sections, f.Key) {
			continue
		}
		if meant := suggest.Closest(f.Key, template.Sections); meant != "" {
			pr.note(f.Value.Pos, "a template has no section "+f.Key, "Spell it "+meant+".")
		}
	}
}

// checkAttributes notes the keys of a resource that are like no attribute. One that is misspelt is update-fails.
func (pr *proofreader) checkAttributes(r *resolve.Resource) {
	for _, f := range r.Node.Entries() {
		isAccepted := slices.Contains(resolve.Attributes, f.Key) || slices.Contains(toleratedAttributes, f.Key)
		if !isAccepted && suggest.Closest(f.Key, resolve.Attributes) == "" {
			pr.note(f.Value.Pos, "a resource has no attribute "+f.Key,
				"If it is a property, indent it under Properties. Otherwise move it to Metadata, or take it out.")
		}
	}
}

func (pr *proofreader) checkParameters() {
	for _, f := range pr.template.Root.Get("Parameters").Entries() {
		pr.checkKeys("the parameter "+f.Key, f.Value, parameterKeys, "Type")
		pr.checkDefault(f.Key, f.Value)
	}
}

func (pr *proofreader) checkOutputs() {
	for _, f := range pr.template.Root.Get("Outputs").Entries() {
		pr.checkKeys("the output "+f.Key, f.Value, outputKeys, "Value")
		if export := f.Value.Get("Export"); export != nil {
			pr.checkKeys("the Export of "+f.Key, export, exportKeys, "Name")
		}
		pr.checkCalls(f.Value)
	}
}

// checkKeys checks that a node is a map with only known keys, among which is the required one.
func (pr *proofreader) checkKeys(subject string, n *template.Node, known []string, required string) {
	if name, _ := n.Call(); name != "" && !slices.Contains([]string{"Ref", "Fn::GetAtt", "Fn::Sub"}, name) {
		return // It may give a map.
	}
	hasRequired := n.Get(required) != nil
	for _, f := range n.Entries() {
		if slices.Contains(known, f.Key) {
			continue
		}
		advice := "Check its indentation, or take it out."
		meant := suggest.Closest(f.Key, known)
		if meant != "" {
			advice = "Spell it " + meant + "."
		}
		hasRequired = hasRequired || meant == required
		pr.note(f.Value.Pos, subject+" cannot have the key "+f.Key, advice)
	}
	if !hasRequired {
		pr.note(n.Pos, subject+" has no "+required, "Write it as a map with the key "+required+".")
	}
}

// checkDefault notes a Default that its own parameter refuses, in the outcomes in which the stack may take it.
func (pr *proofreader) checkDefault(name string, declaration *template.Node) {
	written := declaration.Get("Default")
	if !written.Is(template.Scalar) || acceptsDefault(declaration, written.Text) {
		return
	}
	for _, c := range value.Cases(pr.template.Parameters[name]) {
		isTaken := c.Value.Has(value.FromDefault)
		mayBeTaken := c.Value.Kind() == value.Unknown && pr.template.Owner == nil
		if !isTaken && !mayBeTaken {
			continue
		}
		fault := resolve.Fault{
			Cause:  "the Default of " + name + " does not meet that parameter's constraints",
			Advice: "Correct the Default, or widen the constraints.",
			When:   pr.sets.And(pr.exists, c.When),
			Pos:    written.Pos,
		}
		mayBeGiven := pr.sets.IsCertain(pr.sets.Not(c.When))
		pr.slips = append(pr.slips, slip{Fault: fault, isDoubtful: !isTaken || mayBeGiven})
	}
}

func acceptsDefault(declaration *template.Node, text string) bool {
	if declaration.Get("Type").Str() != "Number" {
		return resolve.Accepts(declaration, text)
	}
	number, isNumber := numberIn(declaration.Get("Default"))
	least, hasLeast := numberIn(declaration.Get("MinValue"))
	most, hasMost := numberIn(declaration.Get("MaxValue"))
	isOutOfRange := hasLeast && number < least || hasMost && number > most
	if !isNumber || isOutOfRange {
		return false
	}
	allowed := declaration.Get("AllowedValues").Each()
	return len(allowed) == 0 || slices.ContainsFunc(allowed, func(n *template.Node) bool {
		listed, isKnown := numberIn(n)
		return !isKnown || listed == number
	})
}

func numberIn(n *template.Node) (float64, bool) {
	number, err := strconv.ParseFloat(n.Str(), 64)
	return number, err == nil
}
