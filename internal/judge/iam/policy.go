package iam

import (
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/limit"
	"github.com/cfn-gate/cfn-gate/internal/read/suggest"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// Statement is one statement of a policy, in the outcomes of a template's conditions that have it.
type Statement struct {
	Deny bool
	// Principals and Resources are everything where the statement leaves them out.
	Actions, Resources, Principals Patterns
	Conditions                     []Condition
	When                           outcome.Set
	Pos                            template.Pos
	// Holder is the logical ID of the resource that the statement is written in, if any.
	Holder string
	// From names the managed policy of AWS's that it comes from, if any, with its path.
	From string
}

// Patterns is an element such as Action, or NotAction if Not is set.
type Patterns struct {
	Not  bool
	List []Pattern
}

// Pattern is one entry of an element. Its text may hold symbols.
type Pattern struct {
	Text string
	Pos  template.Pos
}

// Only makes an element of the texts given.
func Only(pos template.Pos, texts ...string) Patterns {
	var p Patterns
	for _, text := range texts {
		p.List = append(p.List, Pattern{text, pos})
	}
	return p
}

// Reader turns policy documents into statements.
type Reader struct {
	Algebra *value.Algebra
	Symbols *Symbols
	// Text writes a scalar with a symbol for each unknown.
	Text func(*value.Value) string
}

// Document reads a policy document, given as a map or as JSON text.
func (r Reader) Document(document *value.Value, when outcome.Set) ([]Statement, error) {
	var statements []Statement
	for _, c := range r.Algebra.Elements(document, when) {
		doc, err := r.parsed(c.Value)
		if err != nil {
			return nil, err
		}
		if err := knownKeys(doc, "a policy", "Statement", "Version", "Id"); err != nil {
			return nil, err
		}
		if doc.Get("Statement") == nil {
			return nil, template.Errorf(doc.Pos, "a policy needs a Statement")
		}
		// Without this version, ${...} is plain text.
		read, err := r.Statements(doc.Get("Statement"), c.When, doc.Get("Version").Str() == "2012-10-17")
		if err != nil {
			return nil, err
		}
		statements = append(statements, read...)
	}
	return statements, nil
}

func (r Reader) parsed(doc *value.Value) (*value.Value, error) {
	if doc.Kind() == value.Call && doc.Text == value.ToJSONString {
		doc = doc.Items[0]
	}
	if doc.IsText() {
		n, err := template.ParseEmbedded(template.NewText(doc.Pos, r.Text(doc)))
		if err != nil {
			return nil, err
		} else if n.Is(template.Map) {
			return value.Literal(n), nil
		}
	}
	if doc.Kind() != value.Map {
		return nil, template.Errorf(doc.Pos, "the policy is not a map, or is not known until deployment")
	}
	return doc, nil
}

func knownKeys(v *value.Value, what string, known ...string) error {
	for i, key := range v.Keys() {
		if !slices.Contains(known, key) {
			return template.Errorf(v.Items[i].Pos, "%s has no key %q%s", what, key, suggest.Hint(key, known))
		}
	}
	return nil
}

// Statements reads one statement or a list of them.
func (r Reader) Statements(list *value.Value, when outcome.Set, variables bool) ([]Statement, error) {
	var statements []Statement
	for _, c := range r.Algebra.Elements(list, when) {
		if c.Value.Kind() != value.Map {
			return nil, template.Errorf(c.Value.Pos, "a statement is not a map, or is not known until deployment")
		}
		for _, part := range r.split(c) {
			var err error
			unvisited := r.Algebra.Explore(part.When, func(w *outcome.Walk) {
				if v := r.Algebra.Settle(w, part.Value); err == nil && !v.Any(value.HasFault, func(v *value.Value) bool { return v.Kind() == value.Void }) {
					var s Statement
					s, err = r.statement(r.spliced(v), variables)
					s.When = w.Now()
					statements = append(statements, s)
				}
			})
			if err != nil {
				return nil, err
			} else if unvisited != outcome.Never {
				return nil, template.Errorf(c.Value.Pos, "the statement has more conditional parts than can be searched")
			}
		}
	}
	return statements, nil
}

// spliced writes out the lists that Fn::Split puts together.
func (r Reader) spliced(statement *value.Value) *value.Value {
	if !statement.Any(value.HasUnknown, (*value.Value).IsSplice) {
		return statement
	}
	return r.Algebra.Rewrite(statement, value.HasUnknown, func(v *value.Value) *value.Value {
		if v.Kind() == value.Map || v.Kind() == value.List {
			return v
		} else if !v.IsSplice() {
			return v.Marked(0) // a copy, so that what is inside is left alone
		}
		var items []*value.Value
		for _, c := range r.Algebra.Elements(v, outcome.Always) {
			items = append(items, c.Value)
		}
		return value.NewList(v.Pos, items)
	})
}

// split gives each conditional action and resource a statement of its own, so
// that they cost their number and not two to that power.
func (r Reader) split(statement value.Case) []value.Case {
	parts := []value.Case{statement}
	for _, key := range []string{"Action", "Resource"} {
		if !statement.Value.Get(key).Has(value.HasChoice) {
			continue
		}
		var next []value.Case
		for _, part := range parts {
			for _, item := range r.Algebra.Elements(part.Value.Get(key), part.When) {
				entries := []value.Entry{{Key: key, Value: item.Value}}
				for i, other := range part.Value.Keys() {
					if other != key {
						entries = append(entries, value.Entry{Key: other, Value: part.Value.Items[i]})
					}
				}
				next = append(next, value.Case{When: item.When, Value: value.NewMap(part.Value.Pos, entries)})
			}
			if len(next) > limit.Outcomes {
				return parts
			}
		}
		parts = next
	}
	return parts
}

func (r Reader) statement(v *value.Value, variables bool) (Statement, error) {
	s := Statement{Deny: v.Get("Effect").Str() == "Deny", Pos: v.Pos}
	if err := knownKeys(v, "a statement", "Sid", "Effect", "Action", "NotAction", "Resource", "NotResource", "Principal", "NotPrincipal", "Condition"); err != nil {
		return s, err
	}
	if !s.Deny && v.Get("Effect").Str() != "Allow" {
		return s, template.Errorf(v.Pos, "Effect must be Allow or Deny, spelt so")
	}
	if v.Get("Action") == nil && v.Get("NotAction") == nil {
		return s, template.Errorf(v.Pos, "a statement needs an Action or a NotAction")
	}
	text := func(v *value.Value) (string, error) {
		if v.Kind() == value.Map || v.Kind() == value.List {
			return "", template.Errorf(v.Pos, "a policy has a map or a list where it takes text")
		}
		text := r.Text(v)
		if len(text) > limit.PatternBytes {
			return "", template.Errorf(v.Pos, "a value in the policy is longer than the limit of %d bytes", limit.PatternBytes)
		}
		if variables {
			text = r.Symbols.variables(text)
		}
		return text, nil
	}
	var err error
	if s.Actions, err = element(v, "Action", text); err != nil {
		return s, err
	}
	if s.Resources, err = element(v, "Resource", text); err != nil {
		return s, err
	}
	if s.Principals, err = principals(v, text); err != nil {
		return s, err
	}
	s.Conditions, err = r.conditions(v.Get("Condition"), text)
	return s, err
}

type textReader func(*value.Value) (string, error)

func either(statement *value.Value, key string) (given *value.Value, not bool, err error) {
	given, opposite := statement.Get(key), statement.Get("Not"+key)
	switch {
	case opposite == nil:
		return given, false, nil
	case given != nil:
		return nil, false, template.Errorf(opposite.Pos, "a statement takes %s or Not%s, not both", key, key)
	}
	return opposite, true, nil
}

func element(statement *value.Value, key string, text textReader) (Patterns, error) {
	given, not, err := either(statement, key)
	if given == nil {
		return Only(statement.Pos, "*"), err
	}
	list, err := patterns(given, text)
	return Patterns{not, list}, err
}

func patterns(v *value.Value, text textReader) ([]Pattern, error) {
	var list []Pattern
	for _, item := range v.Each() {
		if item.Kind() == value.List && len(item.Items) > 0 && item.Items[0].Kind() != value.List { // a list parameter inside a list
			inner, err := patterns(item, text)
			if err != nil {
				return nil, err
			}
			list = append(list, inner...)
			continue
		}
		read, err := text(item)
		if err != nil {
			return nil, err
		}
		list = append(list, Pattern{read, item.Pos})
	}
	return list, nil
}

func principals(statement *value.Value, text textReader) (Patterns, error) {
	given, not, err := either(statement, "Principal")
	if given.Kind() != value.Map || err != nil {
		return element(statement, "Principal", text)
	}
	if err := knownKeys(given, "Principal", "AWS", "Service", "Federated", "CanonicalUser"); err != nil {
		return Patterns{}, err
	}
	all := Patterns{Not: not}
	for i, kind := range given.Keys() {
		list, err := patterns(given.Items[i], text)
		if err != nil {
			return all, err
		}
		for _, p := range list {
			all.List = append(all.List, Pattern{Principal(kind, p.Text), p.Pos})
		}
	}
	return all, nil
}

// Principal gives a principal as statements hold it. An account is the pattern of all that is in it.
func Principal(kind, text string) string {
	account, isRoot := strings.CutSuffix(text, ":root")
	switch {
	case kind == "Service":
		return strings.ToLower(text)
	case kind != "AWS":
		return kind + " " + text
	case isRoot && strings.HasPrefix(text, "arn:"):
		return accountPrefix + account[strings.LastIndexByte(account, ':')+1:] + ":*"
	case text != "*" && !strings.Contains(text, ":"):
		return accountPrefix + text + ":*"
	}
	return text
}

const accountPrefix = "arn:*:*::"

// AccountOf gives the account of a principal or an ARN, or "" if it has none.
func AccountOf(text string) string {
	if parts := segments(text); parts != nil {
		return parts[4]
	}
	return ""
}

// ShowPrincipal writes a principal for a message.
func (s *Symbols) ShowPrincipal(text string) string {
	if account, ok := strings.CutPrefix(text, accountPrefix); ok {
		if account = s.Show(strings.TrimSuffix(account, ":*")); strings.HasPrefix(account, "${") && !strings.Contains(account, "Account") {
			return account // it may be any principal
		}
		return "account " + account
	} else if text == "*" {
		return "anyone"
	}
	return s.Show(strings.TrimPrefix(text, "Federated "))
}
