package iam

import (
	"cmp"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
)

// Request is a call to be authorised. Wildcards and symbols in its texts stand for parts that are not known.
type Request struct {
	Action string
	// Resource and Principal are not known if empty.
	Resource, Principal string
	// Context holds the values of condition keys, in any letter case.
	Context map[string][]string
	// Complete is set if a key that Context lacks is absent, and not merely unknown.
	Complete bool
}

// Verdict is an answer to a request.
type Verdict string

// The answers to a request.
const (
	Allow        Verdict = "allow"
	ExplicitDeny Verdict = "explicit deny"
	ImplicitDeny Verdict = "implicit deny"
	Unknown      Verdict = "unknown"
)

// Decision is a verdict, with the statement that decided it or left it open.
type Decision struct {
	Verdict Verdict
	By      *Statement
}

// Denied reports whether the request surely fails.
func (d Decision) Denied() bool { return d.Verdict == ExplicitDeny || d.Verdict == ImplicitDeny }

// Evaluate decides a request. A statement that only some outcomes have may or may not apply.
func (e *Engine) Evaluate(statements []Statement, request Request) Decision {
	var found [2][yes + 1]*Statement // the first Allow and Deny of each truth
	for i := range statements {
		s, effect := &statements[i], 0
		if s.Deny {
			effect = 1
		}
		if t := e.applies(s, request); found[effect][t] == nil {
			found[effect][t] = s
		}
	}
	switch allow, deny := found[0], found[1]; {
	case e.Spent():
		return Decision{Verdict: Unknown}
	case deny[yes] != nil:
		return Decision{ExplicitDeny, deny[yes]}
	case allow[yes] == nil && allow[maybe] == nil:
		return Decision{Verdict: ImplicitDeny}
	case deny[maybe] != nil:
		return Decision{Unknown, deny[maybe]}
	case allow[yes] == nil:
		return Decision{Unknown, allow[maybe]}
	default:
		return Decision{Allow, allow[yes]}
	}
}

func (e *Engine) applies(s *Statement, request Request) truth {
	t := e.in(request.Action, s.Actions, strings.ToLower)
	if t == no {
		return no
	}
	t = min(t, e.in(cmp.Or(request.Resource, "*"), s.Resources, func(text string) string { return e.fill(text, request) }),
		e.in(cmp.Or(request.Principal, "*"), s.Principals, asIs))
	for _, c := range s.Conditions {
		t = min(t, e.holds(c, request))
	}
	if s.When != outcome.Always {
		t = min(t, maybe)
	}
	return t
}

func (r Request) lookup(key string) ([]string, bool) {
	for name, values := range r.Context {
		if strings.EqualFold(name, key) {
			return values, true
		}
	}
	return nil, false
}

// fill gives each policy variable its value in the request, where that is known.
func (e *Engine) fill(text string, request Request) string {
	return e.Symbols.replace(text, func(sym symbol, standIn string) string {
		key, fallback, hasFallback := strings.Cut(sym.label, ",")
		values, _ := request.lookup(strings.TrimSpace(key))
		switch {
		case !sym.variable || key == "*" || key == "?":
			return standIn
		case key == "$":
			return key
		case len(values) == 1:
			return e.Symbols.literal(values[0])
		case !request.Complete:
			return standIn
		case hasFallback:
			return e.Symbols.literal(strings.Trim(strings.TrimSpace(fallback), "'"))
		}
		return "\x00" // a variable with no value matches nothing
	})
}
