package parameters

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/dialect"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

const defaultEnvironment = "default"

// IsSAMConfig reports whether a document has a map at ENVIRONMENT.COMMAND.parameters.
func IsSAMConfig(root *template.Node) bool {
	for _, environment := range root.Entries() {
		for _, command := range environment.Value.Entries() {
			if command.Value.Get("parameters").Is(template.Map) {
				return true
			}
		}
	}
	return false
}

// SAMSetting gives what an environment of a SAM configuration sets for a command, itself or through global.
func SAMSetting(environment *template.Node, command, key string) *template.Node {
	return cmp.Or(environment.Get(command, "parameters", key), environment.Get("global", "parameters", key))
}

func (f *File) addSAMConfig(from template.File, data []byte, name string) error {
	root, err := dialect.SAM.Parse(from.Name, data)
	if err != nil {
		return err
	}
	environment, err := pickEnvironment(root, name)
	if err != nil {
		return err
	}
	return f.AddOverrides(from, overridesOf(environment))
}

func overridesOf(environment *template.Node) *template.Node {
	return SAMSetting(environment, "deploy", "parameter_overrides")
}

// pickEnvironment finds the environment of a name, or for "" the one that must be meant.
func pickEnvironment(root *template.Node, name string) (*template.Node, error) {
	var names []string
	hasOverrides := false
	for _, environment := range root.Fields {
		if environment.Value.Kind == template.Map {
			names = append(names, environment.Key)
			hasOverrides = hasOverrides || overridesOf(environment.Value) != nil
		}
	}
	listed := strings.Join(names, ", ")
	switch {
	case slices.Contains(names, name):
		return root.Get(name), nil
	case name != "":
		return nil, template.Errorf(root.Pos, "the file has no environment %q, only %s", name, listed)
	case len(names) == 1:
		return root.Get(names[0]), nil
	case hasOverrides && overridesOf(root.Get(defaultEnvironment)) == nil:
		// Taking the default would hide the values that the others set.
		return nil, template.Errorf(root.Pos,
			"the file has the environments %s; name one by ending the path with #NAME", listed)
	}
	return root.Get(defaultEnvironment), nil
}
