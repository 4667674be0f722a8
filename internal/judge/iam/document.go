package iam

import (
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/limit"
	"github.com/cfn-gate/cfn-gate/internal/read/suggest"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// Reader turns policy documents into statements.
type Reader struct {
	Algebra *value.Algebra
	Symbols *Symbols
	// Text writes a scalar with a symbol for each unknown.
	Text func(*value.Value) string
}

// versionWithVariables is the version of the policy language that has variables. In any other, ${...} is plain text.
const versionWithVariables = "2012-10-17"

// Document reads a policy document, given as a map or as JSON text.
func (r Reader) Document(document *value.Value, when outcome.Set) ([]Statement, error) {
	var statements []Statement
	for _, c := range r.Algebra.Elements(document, when) {
		doc, err := r.asMap(c.Value)
		if err != nil {
			return nil, err
		}
		if err := checkKeys(doc, "a policy", "Statement", "Version", "Id"); err != nil {
			return nil, err
		}
		if doc.Get("Statement") == nil {
			return nil, template.Errorf(doc.Pos, "a policy needs a Statement")
		}
		hasVariables := doc.Get("Version").Str() == versionWithVariables
		read, err := r.Statements(doc.Get("Statement"), c.When, hasVariables)
		if err != nil {
			return nil, err
		}
		statements = append(statements, read...)
	}
	return statements, nil
}

// asMap gives a document as a map, whether it is written as one, as JSON text or with Fn::ToJsonString.
func (r Reader) asMap(doc *value.Value) (*value.Value, error) {
	if doc.Kind() == value.Call && doc.Text == value.ToJSONString {
		doc = doc.Items[0]
	}
	if doc.IsText() {
		root, err := template.ParseEmbedded(template.NewText(doc.Pos, r.Text(doc)))
		if err != nil {
			return nil, err
		}
		if root.Is(template.Map) {
			return value.Literal(root), nil
		}
	}
	if doc.Kind() != value.Map {
		return nil, template.Errorf(doc.Pos, "the policy is not a map, or is not known until deployment")
	}
	return doc, nil
}

// checkKeys refuses a map that has any key but those known.
func checkKeys(v *value.Value, what string, known ...string) error {
	for i, key := range v.Keys() {
		if !slices.Contains(known, key) {
			return template.Errorf(v.Items[i].Pos, "%s has no key %q%s", what, key, suggest.Hint(key, known))
		}
	}
	return nil
}

// Statements reads one statement or a list of them. A statement with Fn::If inside gives one for each form it takes.
func (r Reader) Statements(list *value.Value, when outcome.Set, hasVariables bool) ([]Statement, error) {
	var statements []Statement
	for _, c := range r.Algebra.Elements(list, when) {
		if c.Value.Kind() != value.Map {
			return nil, template.Errorf(c.Value.Pos, "a statement is not a map, or is not known until deployment")
		}
		for _, part := range r.splitConditional(c) {
			forms, unvisited, err := r.forms(part, hasVariables)
			if err != nil {
				return nil, err
			}
			if unvisited != outcome.Never {
				const problem = "the statement has more conditional parts than can be searched"
				return nil, template.Errorf(c.Value.Pos, problem)
			}
			statements = append(statements, forms...)
		}
	}
	return statements, nil
}

// forms reads a statement once for each way in which the conditions inside it can fall.
// It also gives the outcomes that the search did not reach.
func (r Reader) forms(written value.Case, hasVariables bool) (forms []Statement, unvisited outcome.Set, err error) {
	reader := statementReader{Reader: r, hasVariables: hasVariables}
	unvisited = r.Algebra.Explore(written.When, func(w *outcome.Walk) {
		form := r.Algebra.InOutcome(w, written.Value)
		if err != nil || form.Any(value.HasFault, isVoid) {
			return
		}
		var s Statement
		s, err = reader.statement(r.expandSplices(form))
		s.When = w.Now()
		forms = append(forms, s)
	})
	return forms, unvisited, err
}

func isVoid(v *value.Value) bool { return v.Kind() == value.Void }

// expandSplices writes out the lists that Fn::Split puts together.
func (r Reader) expandSplices(statement *value.Value) *value.Value {
	if !statement.Any(value.HasUnknown, (*value.Value).IsSplice) {
		return statement
	}
	return r.Algebra.Rewrite(statement, value.HasUnknown, func(v *value.Value) *value.Value {
		if v.Kind() == value.Map || v.Kind() == value.List {
			return v
		}
		if !v.IsSplice() {
			return v.Marked(0) // Given a copy, Rewrite leaves alone what is inside.
		}
		var items []*value.Value
		for _, c := range r.Algebra.Elements(v, outcome.Always) {
			items = append(items, c.Value)
		}
		return value.NewList(v.Pos, items)
	})
}

// splitConditional gives each conditional action and resource a statement of its own.
// Ten of them then make ten statements, where one statement would take 1,024 forms.
func (r Reader) splitConditional(statement value.Case) []value.Case {
	parts := []value.Case{statement}
	for _, key := range []string{"Action", "Resource"} {
		if !statement.Value.Get(key).Has(value.HasChoice) {
			continue
		}
		var next []value.Case
		for _, part := range parts {
			for _, item := range r.Algebra.Elements(part.Value.Get(key), part.When) {
				next = append(next, value.Case{When: item.When, Value: withEntry(part.Value, key, item.Value)})
			}
			if len(next) > limit.Outcomes {
				return parts
			}
		}
		parts = next
	}
	return parts
}

// withEntry copies a map, with another value for one key.
func withEntry(m *value.Value, key string, v *value.Value) *value.Value {
	entries := []value.Entry{{Key: key, Value: v}}
	for i, other := range m.Keys() {
		if other != key {
			entries = append(entries, value.Entry{Key: other, Value: m.Items[i]})
		}
	}
	return value.NewMap(m.Pos, entries)
}
