// Package config reads .cfn-gate.yml, and adds entries to it.
package config

import (
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/cfn-gate/cfn-gate/internal/read/place"
	"github.com/cfn-gate/cfn-gate/internal/read/suggest"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// Names lists where the configuration is looked for, in order.
var Names = []string{".cfn-gate.yml", ".cfn-gate.yaml"}

// The keys of the file, of a stack and of an accept entry.
var (
	Keys      = []string{"version", "stacks", "ignore", "rules", "accept"}
	StackKeys = []string{
		"name", "template", "policy", "parameters", "region", "account", "override-policy", "deploy-role", "policy-from",
	}
	AcceptKeys = []string{"stack", "resource", "rule", "reason"}
)

// Config is a configuration. The zero value is that of a repository with none.
type Config struct {
	Stacks []Stack
	Ignore []string
	// Rules gives a severity, or off, by the name of a rule.
	Rules  map[string]string
	Accept []Acceptance
}

// reader keeps the first fault, so that reading can be written straight through.
type reader struct {
	ruleNames []string
	err       error
}

func (r *reader) fail(pos template.Pos, format string, args ...any) {
	if r.err == nil {
		r.err = template.Errorf(pos, format, args...)
	}
}

// Read parses a configuration. It refuses any key that it does not know.
func Read(file string, data []byte, ruleNames []string) (*Config, error) {
	root, err := template.Parse(file, data)
	if err != nil {
		return nil, err
	}
	r := &reader{ruleNames: ruleNames}
	c := &Config{Rules: map[string]string{}}
	r.object(root, "the configuration", Keys)
	if version := root.Get("version"); version != nil && version.Text != "1" {
		r.fail(version.Pos, "this release reads version 1 of the configuration; use a newer cfn-gate")
	}
	seen := map[string]template.Pos{}
	for _, n := range r.list(root.Get("stacks"), "stacks") {
		s := r.stack(n)
		// The mark keeps a name from being taken for another entry's template.
		name := s.Name + "\x00"
		if s.Name == "" {
			name = s.Template
		}
		if first, ok := seen[name]; ok {
			r.fail(n.Pos, "this stack has the name of the one at line %d; give each a name of its own", first.Line)
		}
		seen[name] = n.Pos
		c.Stacks = append(c.Stacks, s)
	}
	for _, n := range root.Get("ignore").Each() {
		c.Ignore = append(c.Ignore, r.path(n, "ignore"))
	}
	r.object(root.Get("rules"), "rules", r.ruleNames)
	for _, f := range root.Get("rules").Entries() {
		c.Rules[f.Key] = r.oneOf(f.Value, f.Key, "error", "warning", "notice", "off")
	}
	for _, n := range r.list(root.Get("accept"), "accept") {
		c.Accept = append(c.Accept, r.acceptance(n))
	}
	if r.err != nil {
		return nil, r.err
	}
	return c, nil
}

func (r *reader) stack(n *template.Node) Stack {
	r.object(n, "a stack", StackKeys)
	text := func(key string) string { return r.text(n.Get(key), key) }
	file := func(key string) string { return r.path(n.Get(key), key) }
	s := Stack{
		Name:           text("name"),
		Template:       file("template"),
		Policy:         file("policy"),
		Parameters:     file("parameters"),
		OverridePolicy: file("override-policy"),
		DeployRole:     file("deploy-role"),
		Region:         text("region"),
		Account:        text("account"),
		Pos:            n.Pos,
	}
	if from := n.Get("policy-from"); from != nil {
		s.PolicyFromHead = r.oneOf(from, "policy-from", "base", "head") == "head"
	}
	if s.Template == "" && (s.Name == "" || !doublestar.ValidatePattern(s.Name)) {
		r.fail(n.Pos, "a stack needs a template, or a name or pattern for the stacks that are found")
	}
	if problem := CheckPlace(s.Region, ""); problem != "" {
		r.fail(n.Get("region").Pos, "%s", problem)
	} else if problem := CheckPlace("", s.Account); problem != "" {
		r.fail(n.Get("account").Pos, "%s", problem)
	}
	return s
}

// CheckPlace says what is wrong with a region or an account, either of which may be empty, or gives "".
func CheckPlace(region, account string) string {
	switch {
	case region != "" && !place.IsRegion(region):
		return "a region is written like eu-west-1, and this is " + region
	case account != "" && !place.IsAccount(account):
		return "an account is 12 digits, and this is " + account
	}
	return ""
}

func (r *reader) acceptance(n *template.Node) Acceptance {
	r.object(n, "an accept entry", AcceptKeys)
	text := func(key string) string { return r.text(n.Get(key), key) }
	a := Acceptance{Stack: text("stack"), Resource: text("resource"), Reason: strings.TrimSpace(text("reason"))}
	if n.Get("rule") == nil || a.Reason == "" {
		r.fail(n.Pos, "an accept entry needs a rule and a reason")
		return a
	}
	a.Rule = text("rule")
	if !slices.Contains(r.ruleNames, a.Rule) {
		r.fail(n.Get("rule").Pos, "there is no rule %q%s", a.Rule, suggest.Hint(a.Rule, r.ruleNames))
	}
	return a
}

func (r *reader) object(n *template.Node, what string, keys []string) {
	if !n.Is(template.Map) && !n.Is(template.Null) {
		r.fail(n.Pos, "%s must be a map, not %s", what, n.Kind)
	}
	for _, f := range n.Entries() {
		if r.err == nil && !slices.Contains(keys, f.Key) {
			hint := suggest.Hint(f.Key, keys)
			if hint == "" {
				hint = "; it takes " + strings.Join(keys, ", ")
			}
			r.fail(f.Value.Pos, "%s has no key %q%s", what, f.Key, hint)
		}
	}
}

func (r *reader) list(n *template.Node, what string) []*template.Node {
	if n != nil && n.Kind != template.List {
		r.fail(n.Pos, "%s must be a list, not %s", what, n.Kind)
	}
	return n.Each()
}

func (r *reader) text(n *template.Node, what string) string {
	if n != nil && n.Kind != template.Scalar {
		r.fail(n.Pos, "%s must be text, not %s", what, n.Kind)
	}
	return n.Str()
}

func (r *reader) path(n *template.Node, what string) string {
	if n == nil {
		return ""
	}
	clean, ok := CleanPath(r.text(n, what))
	if !ok {
		r.fail(n.Pos, "%s must be a path or a simple pattern inside the repository, relative to its root", what)
	}
	return clean
}

func (r *reader) oneOf(n *template.Node, what string, words ...string) string {
	text := r.text(n, what)
	if text == "false" { // YAML 1.1 reads a bare off so
		text = "off"
	}
	if !slices.Contains(words, text) {
		r.fail(n.Pos, "%s must be one of %s%s", what, strings.Join(words, ", "), suggest.Hint(text, words))
	}
	return text
}
