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

func allowed(declaration *template.Node) []string {
	if isList(declaration) { // each item is limited, not the whole
		return nil
	}
	var texts []string
	seen := map[string]bool{}
	for _, n := range declaration.Get("AllowedValues").Each() {
		if n.Kind != template.Scalar {
			return nil
		} else if !seen[n.Text] {
			texts, seen[n.Text] = append(texts, n.Text), true
		}
	}
	return texts
}

// Allows reports whether a parameter's AllowedValues, if it has any, take in a text.
func Allows(declaration *template.Node, text string) bool { return Allowing(declaration)(text) }

// Allowing is [Allows] for many texts.
func Allowing(declaration *template.Node) func(text string) bool {
	listed := declaration.Get("AllowedValues").Each()
	all, texts := listed == nil || declaration.Get("Type").Str() != "String", map[string]bool{}
	for _, n := range listed {
		all, texts[n.Text] = all || n.Kind != template.Scalar, true
	}
	return func(text string) bool {
		truth := template.Boolean(text)
		return all || texts[text] || texts["true"] && strings.EqualFold(truth, "true") || texts["false"] && strings.EqualFold(truth, "false")
	}
}

// Takes is like Allows, with the parameter's other constraints too.
func Takes(declaration *template.Node, text string) bool {
	most, err := strconv.Atoi(declaration.Get("MaxLength").Str())
	return Allows(declaration, text) && (declaration.Get("Type").Str() != "String" || constraint(declaration)(text) && (err != nil || utf8.RuneCountInString(text) <= most))
}

func defaultOf(declaration *template.Node) (string, bool) {
	n := declaration.Get("Default")
	texts := make([]string, len(n.Each()))
	for i, item := range n.Each() {
		texts[i] = item.Text
	}
	return strings.Join(texts, ","), n != nil && n.Kind != template.Map
}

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

func isList(declaration *template.Node) bool {
	name := declaration.Get("Type").Str()
	return strings.Contains(name, "CommaDelimitedList") || strings.Contains(name, "List<")
}

// constraint tells the texts that a parameter can have on some side.
func constraint(declarations ...*template.Node) func(string) bool {
	const longest = 500 // bytes of a pattern that is worth compiling
	allows := func(declaration *template.Node, text string) bool {
		least, _ := strconv.Atoi(declaration.Get("MinLength").Str())
		if _, err := strconv.ParseFloat(text, 64); len(text) < least || err != nil && declaration.Get("Type").Str() == "Number" {
			return false
		}
		if pattern := declaration.Get("AllowedPattern").Str(); pattern != "" && len(pattern) < longest && declaration.Get("Type").Str() == "String" {
			matches, err := regexp.MatchString("^(?:"+pattern+")$", text) // Java's patterns have more than Go's
			return matches || err != nil
		}
		return declaration != nil
	}
	known := map[string]bool{}
	return func(text string) bool {
		if _, done := known[text]; !done {
			known[text] = slices.ContainsFunc(declarations, func(declaration *template.Node) bool { return allows(declaration, text) })
		}
		return known[text]
	}
}

// isOptional reports whether a condition asks if a parameter is empty.
func isOptional(root *template.Node, name string) (found bool) {
	root.Get("Conditions").Walk(func(n *template.Node) bool {
		if call, arg := n.Call(); call == "Fn::Equals" && len(arg.Items) == 2 {
			for i, item := range arg.Items {
				found = found || item.Get("Ref").Str() == name && arg.Items[1-i].Is(template.Scalar) && arg.Items[1-i].Text == ""
			}
		}
		return !found
	})
	return found
}
