package template

import (
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/limit"
)

// Read parses a CloudFormation template, also as `aws cloudformation
// get-template` prints it. A file that is empty or all comments gives nil: no stack.
// A repeated key is read as its last value, as the packaging tools do; see [RefuseNewRepeats].
func Read(file string, data []byte) (*Node, error) {
	root, err := ParseLastWins(file, data)
	if root.Is(Null) || err != nil {
		return nil, err
	}
	if root.Get("Resources") == nil {
		root, err = unwrap(root, "TemplateBody", ParseEmbeddedLastWins)
		if err != nil {
			return nil, err
		}
		if root == nil {
			return nil, Errorf(Pos{File: file, Line: 1}, "not a CloudFormation template: TemplateBody is empty")
		}
	}
	return root, CheckSections(root)
}

// Sections lists the top-level keys that CloudFormation and SAM give a meaning.
var Sections = []string{
	"AWSTemplateFormatVersion", "Description", "Metadata", "Transform", "Fn::Transform",
	"Parameters", "Rules", "Mappings", "Conditions", "Globals", "Resources", "Outputs",
}

// CheckSections checks the outline of a template, before any transform.
func CheckSections(root *Node) error {
	if root.Kind != Map {
		return Errorf(root.Pos, "not a CloudFormation template: the file holds %s, not a map with Resources", root.Kind)
	}
	sections := root.Index()
	if sections["Resources"] == nil && sections["Fn::Transform"] == nil {
		for _, f := range root.Fields {
			if strings.EqualFold(f.Key, "Resources") {
				return Errorf(f.Value.Pos, "not a CloudFormation template: %q must be spelt Resources", f.Key)
			}
		}
		return Errorf(root.Pos, "not a CloudFormation template: it has no Resources section")
	}
	for _, name := range []string{"Parameters", "Mappings", "Conditions", "Resources", "Outputs"} {
		section := root.Get(name)
		if section != nil && section.Kind != Map {
			return Errorf(section.Pos, "%s must be a map, not %s", name, section.Kind)
		}
		if len(section.Entries()) > limit.Entries {
			return Errorf(section.Pos, "%s has more than the limit of %d entries", name, limit.Entries)
		}
	}
	return nil
}

// Transforms lists the entries of a template's Transform section.
func Transforms(root *Node) []*Node { return root.Get("Transform").Each() }

// TransformName is the name of one such entry, in its short or long form.
func TransformName(entry *Node) string {
	if entry.Is(Map) {
		return entry.Get("Name").Str()
	}
	return entry.Str()
}

// Alphanumeric leaves out of text all that a logical ID may not hold.
func Alphanumeric(text string) string {
	return strings.Map(func(r rune) rune {
		isLetter := r >= 'a' && r <= 'z' || r >= 'A' && r <= 'Z'
		isDigit := r >= '0' && r <= '9'
		if isLetter || isDigit {
			return r
		}
		return -1
	}, text)
}
