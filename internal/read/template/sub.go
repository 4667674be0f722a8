package template

import (
	"iter"
	"strings"
)

// SubPieces splits the text of an Fn::Sub. Each piece is literal text, or the
// name inside ${...} together with true. An escaped ${!...} is literal, with its "!" kept.
func SubPieces(text string) iter.Seq2[string, bool] {
	return func(yield func(string, bool) bool) {
		for {
			before, name, after, found := cutVariable(text)
			if !found {
				yield(text, false)
				return
			}
			if !yield(before, false) || !yield(strings.TrimSpace(name), true) {
				return
			}
			text = after
		}
	}
}

// cutVariable cuts a text around its first ${name} that is not escaped.
func cutVariable(text string) (before, name, after string, found bool) {
	const opening = "${"
	rest := text
	for {
		_, rest, found = strings.Cut(rest, opening)
		if !found {
			return "", "", "", false
		}
		if !strings.HasPrefix(rest, "!") {
			before = text[:len(text)-len(rest)-len(opening)]
			name, after, found = strings.Cut(rest, "}")
			return before, name, after, found
		}
	}
}

// SubParts gives the text and the variables of an Fn::Sub's argument, in either form.
func SubParts(arg *Node) (text, variables *Node) {
	switch {
	case !arg.Is(List):
		return arg, nil
	case len(arg.Items) > 1:
		return arg.Items[0], arg.Items[1]
	case len(arg.Items) == 1:
		return arg.Items[0], nil
	}
	return nil, nil
}
