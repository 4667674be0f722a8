package parameters

import (
	"cmp"
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/read/dialect"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// Parse reads a document in TOML, JSON or YAML whose tool is not known. It refuses a key with two values.
func Parse(file string, data []byte) (*template.Node, error) {
	root, err := dialect.CloudFormation.Parse(file, data)
	if err != nil {
		return nil, err
	}
	if err := template.RefuseNewRepeats(nil, template.Repeats(root)); err != nil {
		return nil, err
	}
	return root, nil
}

// Read parses a parameter file. section picks an environment of a SAM configuration or a stack of
// describe-stacks output, and may be "" if there is no doubt. The files that it includes are read from beside it.
func Read(from template.File, data []byte, section string) (*File, error) {
	root, err := Parse(from.Name, data)
	if err != nil {
		return nil, err
	}
	f := &File{}
	statement := root.Get("Statement")
	switch {
	case IsSAMConfig(root):
		err = f.addSAMConfig(from, data, section)
	case root.Get("Stacks").Is(template.List):
		err = f.addDescribed(root.Get("Stacks"), section)
	case section != "":
		err = template.Errorf(template.Pos{File: from.Name, Line: 1},
			"#%s picks a part of a SAM configuration or of describe-stacks output, and this file is neither", section)
	case root.Get("Resources").Is(template.Map):
		err = template.Errorf(root.Pos, "this is a template, not a parameter file")
	case statement.Is(template.List) || statement.Is(template.Map):
		err = template.Errorf(root.Pos, "this is a policy, not a parameter file")
	case slices.ContainsFunc(root.Entries(), isWrapperKey):
		err = f.addAll(cmp.Or(root.Get("Parameters"), root.Get("parameters")))
	default:
		err = f.addAll(root)
	}
	if err != nil {
		return nil, err
	}
	return f, nil
}

// isWrapperKey recognises the files of CodePipeline, rain and Git sync, and one stack of describe-stacks.
func isWrapperKey(f template.Field) bool {
	switch f.Key {
	case "Parameters":
		return f.Value.Kind != template.Scalar
	case "parameters", "Tags", "StackPolicy":
		return f.Value.Kind == template.Map
	}
	return false
}

// addDescribed takes the values of one stack from the output of describe-stacks.
func (f *File) addDescribed(stacks *template.Node, name string) error {
	var found []*template.Node
	for _, stack := range stacks.Items {
		if name == "" || stack.Get("StackName").Str() == name {
			found = append(found, stack)
		}
	}
	if len(found) != 1 {
		return template.Errorf(stacks.Pos,
			"%d stacks of this describe-stacks output match; name one by ending the path with #STACK", len(found))
	}
	return f.addAll(found[0].Get("Parameters"))
}
