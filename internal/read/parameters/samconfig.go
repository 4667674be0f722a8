package parameters

import (
	"slices"
	"strings"
	"unicode"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// isSAMConfig looks for ENVIRONMENT.COMMAND.parameters.
func isSAMConfig(root *template.Node) bool {
	return slices.ContainsFunc(root.Entries(), func(env template.Field) bool {
		return slices.ContainsFunc(env.Value.Entries(), func(command template.Field) bool {
			return command.Value.Get("parameters").Is(template.Map)
		})
	})
}

func (f *File) addSAMConfig(root *template.Node, environment string) error {
	var names []string
	overrides := map[string]*template.Node{}
	for _, env := range root.Fields {
		if env.Value.Kind != template.Map {
			continue
		}
		names = append(names, env.Key)
		for _, command := range []string{"global", "deploy"} {
			if n := env.Value.Get(command, "parameters", "parameter_overrides"); n != nil {
				overrides[env.Key] = n
			}
		}
	}
	if environment == "" {
		// Where only other environments set parameters, taking the default would hide them.
		if environment = "default"; len(names) == 1 {
			environment = names[0]
		} else if len(overrides) == 0 {
			return nil
		} else if overrides[environment] == nil {
			return template.Errorf(root.Pos, "the file has the environments %s; name one by ending the path with #NAME", strings.Join(names, ", "))
		}
	}
	if !slices.Contains(names, environment) {
		return template.Errorf(root.Pos, "the file has no environment %q, only %s", environment, strings.Join(names, ", "))
	}
	for _, item := range overrides[environment].Each() {
		if strings.HasPrefix(item.Text, "file://") || item.Get("$include") != nil {
			return template.Errorf(item.Pos, "parameter_overrides names another file; give that file as the parameters")
		}
		if err := f.addAll(item); err != nil {
			return err
		}
	}
	return nil
}

// addWords reads `Key=Value Other="two words"`, as SAM and a shell take it.
func (f *File) addWords(n *template.Node) error {
	var word strings.Builder
	var quote rune
	pos, escaped := n.Pos, false
	if n.Block {
		pos.Line++
	}
	for _, r := range n.Text + " " {
		switch {
		case escaped:
			if r != '"' && r != '\'' && r != ' ' {
				word.WriteByte('\\')
			}
			word.WriteRune(r)
			escaped = false
		case r == '\\':
			escaped = true
		case r == quote:
			quote = 0
		case quote == 0 && (r == '"' || r == '\'') && (word.Len() == 0 || strings.HasSuffix(word.String(), "=")):
			quote = r
		case quote != 0 || !unicode.IsSpace(r):
			word.WriteRune(r)
		case word.Len() > 0:
			if err := f.addPair(word.String(), pos); err != nil {
				return err
			}
			word.Reset()
		}
		if r == '\n' && n.Block {
			pos.Line++
		}
	}
	if quote != 0 || word.Len() > 0 {
		return template.Errorf(n.Pos, "a quote or a backslash in the parameters is left open")
	}
	return nil
}
