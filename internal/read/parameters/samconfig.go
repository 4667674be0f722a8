package parameters

import (
	"cmp"
	"errors"
	"io/fs"
	"slices"
	"strings"
	"unicode"

	"github.com/cfn-gate/cfn-gate/internal/read/limit"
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

func (f *File) addSAMConfig(from template.File, root *template.Node, environment string) error {
	f.Omitted, f.Lenient = KeepsValue, true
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
	return f.AddOverrides(from, overrides[environment])
}

// AddOverrides reads the parameter_overrides of the SAM configuration from: a text, a map, a file, or a list of those. Later items win.
func (f *File) AddOverrides(from template.File, n *template.Node) error {
	f.Omitted, f.Lenient = KeepsValue, true
	room := limit.Includes
	return f.addOverrides(from, n, 0, &room)
}

func (f *File) addOverrides(from template.File, n *template.Node, depth int, room *int) error {
	include := func(name *template.Node) error {
		file, inside := from.Beside(strings.TrimPrefix(name.Text, "file://"))
		if *room--; *room < 0 || depth >= limit.StackDepth {
			return template.Errorf(name.Pos, "the overrides include more than the limit of %d files, or of %d inside one another", limit.Includes, limit.StackDepth)
		} else if !inside {
			return template.Errorf(name.Pos, "the path %s leads out of the repository", name.Text)
		}
		data, err := file.Load()
		if errors.Is(err, fs.ErrNotExist) {
			return template.Errorf(name.Pos, "the file %s does not exist", file.Name)
		} else if err != nil {
			return err
		}
		root, err := Parse(file.Name, data)
		if err != nil {
			return err
		}
		return f.addOverrides(file, root, depth+1, room)
	}
	var err error
	switch {
	case strings.HasPrefix(n.Str(), "file://"):
		return include(n)
	case n.Is(template.Scalar):
		return f.addWords(n)
	case n.Is(template.List):
		for _, item := range n.Items {
			err = cmp.Or(err, f.addOverrides(from, item, depth, room))
		}
	}
	for _, field := range n.Entries() {
		if field.Key != "$include" {
			err = cmp.Or(err, f.addNode(field.Key, field.Value))
			continue
		}
		for _, name := range field.Value.Each() {
			err = cmp.Or(err, include(name))
		}
	}
	return err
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
