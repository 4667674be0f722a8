package template

import (
	"iter"
	"strings"
)

// SubPieces splits the text of an Fn::Sub. Each piece is literal text, or the
// name inside ${...} together with true. An escaped ${!...} is literal, with its "!" kept.
func SubPieces(text string) iter.Seq2[string, bool] {
	return func(yield func(string, bool) bool) {
		for start := 0; ; {
			open := strings.Index(text[start:], "${")
			if open < 0 {
				break
			}
			open += start
			if strings.HasPrefix(text[open:], "${!") {
				start = open + 2
				continue
			}
			length := strings.IndexByte(text[open:], '}')
			if length < 0 {
				break
			}
			if !yield(text[:open], false) || !yield(strings.TrimSpace(text[open+2:open+length]), true) {
				return
			}
			text, start = text[open+length+1:], 0
		}
		yield(text, false)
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
