package resolve

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// This file reads what a template declares of a parameter.

// allowedValues lists a parameter's AllowedValues, once each. It gives nil if they do not limit its whole text.
func allowedValues(declaration *template.Node) []string {
	if isList(declaration) { // They limit each item.
		return nil
	}
	var texts []string
	seen := map[string]bool{}
	for _, n := range declaration.Get("AllowedValues").Each() {
		if n.Kind != template.Scalar {
			return nil
		}
		if !seen[n.Text] {
			seen[n.Text] = true
			texts = append(texts, n.Text)
		}
	}
	return texts
}

// Allows reports whether a parameter's AllowedValues take in a text. An empty list is the same as none.
func Allows(declaration *template.Node, text string) bool { return Allowing(declaration)(text) }

// Allowing is [Allows] for many texts.
func Allowing(declaration *template.Node) func(text string) bool {
	listed := declaration.Get("AllowedValues").Each()
	hasExpression := slices.ContainsFunc(listed, func(n *template.Node) bool { return n.Kind != template.Scalar })
	if len(listed) == 0 || hasExpression || !isString(declaration) {
		return func(string) bool { return true }
	}
	allowed := setOf(allowedValues(declaration))
	return func(text string) bool {
		// An unquoted Yes in AllowedValues is read as "true", so every spelling of a boolean matches it.
		boolean := template.Boolean(text)
		matchesTrue := allowed["true"] && strings.EqualFold(boolean, "true")
		matchesFalse := allowed["false"] && strings.EqualFold(boolean, "false")
		return allowed[text] || matchesTrue || matchesFalse
	}
}

func setOf(texts []string) map[string]bool {
	set := make(map[string]bool, len(texts))
	for _, text := range texts {
		set[text] = true
	}
	return set
}

// Accepts is like Allows, with the parameter's other constraints too.
func Accepts(declaration *template.Node, text string) bool {
	if !isString(declaration) {
		return true
	}
	maxLength, err := strconv.Atoi(declaration.Get("MaxLength").Str())
	isTooLong := err == nil && utf8.RuneCountInString(text) > maxLength
	return !isTooLong && Allows(declaration, text) && meetsConstraints(declaration, text)
}

// defaultOf gives the text of a parameter's Default, if it has one. A list is joined with commas.
func defaultOf(declaration *template.Node) (string, bool) {
	n := declaration.Get("Default")
	texts := make([]string, len(n.Each()))
	for i, item := range n.Each() {
		texts[i] = item.Text
	}
	return strings.Join(texts, ","), n != nil && n.Kind != template.Map
}

// defaultValue gives a parameter's Default, marked as one, or nil.
func defaultValue(declaration *template.Node) *value.Value {
	text, ok := defaultOf(declaration)
	if !ok {
		return nil
	}
	return value.NewText(declaration.Get("Default").Pos, text).Marked(value.FromDefault)
}

func noEcho(declaration *template.Node) bool {
	return strings.EqualFold(declaration.Get("NoEcho").Str(), "true")
}

func isString(declaration *template.Node) bool { return declaration.Get("Type").Str() == "String" }

func isList(declaration *template.Node) bool {
	name := declaration.Get("Type").Str()
	return strings.Contains(name, "CommaDelimitedList") || strings.Contains(name, "List<")
}

// acceptedByEither makes a test of whether a parameter can have a text on some side. The test remembers its answers.
func acceptedByEither(base, head *template.Node) func(string) bool {
	answers := map[string]bool{}
	return func(text string) bool {
		accepted, asked := answers[text]
		if !asked {
			accepted = meetsConstraints(base, text) || meetsConstraints(head, text)
			answers[text] = accepted
		}
		return accepted
	}
}

// meetsConstraints checks a text against a parameter's MinLength, Type and AllowedPattern.
func meetsConstraints(declaration *template.Node, text string) bool {
	if declaration == nil {
		return false
	}
	minLength, _ := strconv.Atoi(declaration.Get("MinLength").Str())
	if len(text) < minLength {
		return false
	}
	switch declaration.Get("Type").Str() {
	case "Number":
		_, err := strconv.ParseFloat(text, 64)
		return err == nil
	case "String":
		return mayMatch(declaration.Get("AllowedPattern").Str(), text)
	}
	return true
}

// mayMatch reports false only if a text surely fails an AllowedPattern.
func mayMatch(pattern, text string) bool {
	const maxPatternBytes = 500 // A longer one is not worth compiling.
	if pattern == "" || len(pattern) >= maxPatternBytes {
		return true
	}
	matches, err := regexp.MatchString("^(?:"+pattern+")$", text)
	return matches || err != nil // CloudFormation takes Java's patterns, and Go cannot compile them all.
}

// isOptional reports whether some condition asks if a parameter is empty.
func isOptional(root *template.Node, name string) bool {
	found := false
	root.Get("Conditions").Walk(func(n *template.Node) bool {
		found = found || asksIfEmpty(n, name)
		return !found
	})
	return found
}

// asksIfEmpty reports whether n is !Equals [!Ref name, ""], in either order.
func asksIfEmpty(n *template.Node, name string) bool {
	call, arg := n.Call()
	if call != "Fn::Equals" || len(arg.Items) != 2 {
		return false
	}
	isRefAndEmpty := func(a, b *template.Node) bool {
		return a.Get("Ref").Str() == name && b.Is(template.Scalar) && b.Text == ""
	}
	return isRefAndEmpty(arg.Items[0], arg.Items[1]) || isRefAndEmpty(arg.Items[1], arg.Items[0])
}
