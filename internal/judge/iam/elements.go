package iam

import (
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/limit"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// statementReader reads the elements of one statement, in which no Fn::If is left.
type statementReader struct {
	Reader
	// hasVariables is set if ${...} in a text is a policy variable.
	hasVariables bool
}

var statementKeys = []string{
	"Sid", "Effect", "Action", "NotAction", "Resource", "NotResource", "Principal", "NotPrincipal", "Condition",
}

func (r statementReader) statement(v *value.Value) (Statement, error) {
	effect := v.Get("Effect").Str()
	s := Statement{Deny: effect == "Deny", Pos: v.Pos}
	err := checkKeys(v, "a statement", statementKeys...)
	if err != nil {
		return s, err
	}
	if effect != "Allow" && effect != "Deny" {
		return s, template.Errorf(v.Pos, "Effect must be Allow or Deny, spelt so")
	}
	if v.Get("Action") == nil && v.Get("NotAction") == nil {
		return s, template.Errorf(v.Pos, "a statement needs an Action or a NotAction")
	}
	s.Actions, err = r.element(v, "Action")
	if err != nil {
		return s, err
	}
	s.Resources, err = r.element(v, "Resource")
	if err != nil {
		return s, err
	}
	s.Principals, err = r.principals(v)
	if err != nil {
		return s, err
	}
	s.Conditions, err = r.conditions(v.Get("Condition"))
	return s, err
}

// plainOrNegated finds an element under its key, such as Action, or under the negated key, such as NotAction.
func plainOrNegated(statement *value.Value, key string) (given *value.Value, isNegated bool, err error) {
	plain := statement.Get(key)
	negated := statement.Get("Not" + key)
	if negated == nil {
		return plain, false, nil
	}
	if plain != nil {
		return nil, false, template.Errorf(negated.Pos, "a statement takes %s or Not%s, not both", key, key)
	}
	return negated, true, nil
}

// element reads an element that is a text or a list of them. One that is left out matches everything.
func (r statementReader) element(statement *value.Value, key string) (Patterns, error) {
	given, isNegated, err := plainOrNegated(statement, key)
	if err != nil {
		return Patterns{}, err
	}
	if given == nil {
		return Only(statement.Pos, "*"), nil
	}
	list, err := r.patterns(given)
	return Patterns{Not: isNegated, List: list}, err
}

// patterns reads a text or a list of them.
func (r statementReader) patterns(v *value.Value) ([]Pattern, error) {
	var list []Pattern
	for _, item := range v.Each() {
		// A list parameter may stand inside a list. CloudFormation flattens the two.
		isInnerList := item.Kind() == value.List && len(item.Items) > 0 && item.Items[0].Kind() != value.List
		if isInnerList {
			inner, err := r.patterns(item)
			if err != nil {
				return nil, err
			}
			list = append(list, inner...)
			continue
		}
		text, err := r.patternText(item)
		if err != nil {
			return nil, err
		}
		list = append(list, Pattern{Text: text, Pos: item.Pos})
	}
	return list, nil
}

// patternText reads a scalar, with a symbol for each unknown and each policy variable.
func (r statementReader) patternText(v *value.Value) (string, error) {
	if v.Kind() == value.Map || v.Kind() == value.List {
		return "", template.Errorf(v.Pos, "a policy has a map or a list where it takes text")
	}
	text := r.Text(v)
	if len(text) > limit.PatternBytes {
		const problem = "a value in the policy is longer than the limit of %d bytes"
		return "", template.Errorf(v.Pos, problem, limit.PatternBytes)
	}
	if r.hasVariables {
		text = r.Symbols.variables(text)
	}
	return text, nil
}

// principals reads Principal or NotPrincipal, which is "*" or a map such as {AWS: [...], Service: ...}.
func (r statementReader) principals(statement *value.Value) (Patterns, error) {
	given, isNegated, err := plainOrNegated(statement, "Principal")
	if err != nil {
		return Patterns{}, err
	}
	if given.Kind() != value.Map {
		return r.element(statement, "Principal")
	}
	if err := checkKeys(given, "Principal", "AWS", "Service", "Federated", "CanonicalUser"); err != nil {
		return Patterns{}, err
	}
	all := Patterns{Not: isNegated}
	for i, kind := range given.Keys() {
		list, err := r.patterns(given.Items[i])
		if err != nil {
			return Patterns{}, err
		}
		for _, p := range list {
			all.List = append(all.List, Pattern{Text: Principal(kind, p.Text), Pos: p.Pos})
		}
	}
	return all, nil
}

// conditions reads a Condition block, which maps each operator to keys, and each key to values.
func (r statementReader) conditions(block *value.Value) ([]Condition, error) {
	if block != nil && block.Kind() != value.Map {
		return nil, template.Errorf(block.Pos, "Condition must be a map")
	}
	var conditions []Condition
	for i, name := range block.Keys() {
		keys := block.Items[i]
		c, ok := newCondition(name)
		if !ok {
			return nil, template.Errorf(keys.Pos, "%q is not a condition operator", name)
		}
		if keys.Kind() != value.Map {
			return nil, template.Errorf(keys.Pos, "%s must be a map of condition keys", name)
		}
		for j, key := range keys.Keys() {
			values, err := r.patterns(keys.Items[j])
			if err != nil {
				return nil, err
			}
			if !c.hasWildcards {
				for k := range values {
					values[k].Text = r.Symbols.literal(values[k].Text)
				}
			}
			c.Key = key
			c.Values = values
			conditions = append(conditions, c)
		}
	}
	return conditions, nil
}
