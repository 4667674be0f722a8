package tools

import "strings"

// This file splits the text of a service into variables, and a variable into its parts.

// variableStart matches a source, which is a word and a colon or a parenthesis. That tells a variable from the ${Name}
// and ${AWS::Region} of Fn::Sub.
var variableStart = lazyRegexp(`\$\{\s*[a-z][\w.-]*(:[^:]|\()`)

// cutVariable splits text around its first variable, and gives what stands between that variable's braces.
func cutVariable(text string) (before, variable, after string, found bool) {
	if !strings.Contains(text, "${") {
		return text, "", "", false
	}
	span := variableStart().FindStringIndex(text)
	if span == nil {
		return text, "", "", false
	}
	start := span[0]
	variable, after, found = cutOutside(text[start+len("${"):], '}')
	if !found {
		return text, "", "", false
	}
	return text[:start], variable, after, true
}

// cutOutside splits text at the first separator that is outside quotes, braces and parentheses.
func cutOutside(text string, separator byte) (before, after string, found bool) {
	var quote byte
	depth := 0
	for i := range len(text) {
		switch c := text[i]; {
		case quote != 0:
			if c == quote {
				quote = 0
			}
		case c == separator && depth == 0:
			return text[:i], text[i+1:], true
		case c == '"' || c == '\'':
			quote = c
		case c == '{' || c == '(':
			depth++
		case c == '}' || c == ')':
			depth--
		}
	}
	return text, "", false
}

// reference is one alternative of a variable, in the form SOURCE(ARGUMENT):ADDRESS.
type reference struct {
	// text is the whole of it. One that is a literal has no source.
	text                      string
	source, argument, address string
	// fallback holds the alternatives that follow.
	fallback string
}

var sourceName = lazyRegexp(`^([a-z][\w.-]*)[:(]`)

// parseReference reads the first alternative of a variable.
func parseReference(variable string) reference {
	first, rest, _ := cutOutside(variable, ',')
	ref := reference{text: strings.TrimSpace(first), fallback: strings.TrimSpace(rest)}
	match := sourceName().FindStringSubmatch(ref.text)
	if match == nil {
		return ref
	}
	ref.source = match[1]
	rest = ref.text[len(ref.source):]
	if inner, hasArgument := strings.CutPrefix(rest, "("); hasArgument {
		ref.argument, rest, _ = cutOutside(inner, ')')
		ref.argument = unquoted(ref.argument)
	}
	ref.address = unquoted(strings.TrimPrefix(rest, ":"))
	return ref
}

// unquoted gives text without the spaces and the pair of quotes around it.
func unquoted(text string) string {
	text = strings.TrimSpace(text)
	for _, quote := range []string{`"`, "'"} {
		if len(text) > 1 && strings.HasPrefix(text, quote) && strings.HasSuffix(text, quote) {
			return text[1 : len(text)-1]
		}
	}
	return text
}
