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
	// Context has the values of condition keys, in any letter case.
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

// firstMatches keeps, of the statements of one effect, the first that applies to a request and the first that may.
type firstMatches struct {
	certain, possible *Statement
}

func (m *firstMatches) add(s *Statement, applies truth) {
	if applies == yes && m.certain == nil {
		m.certain = s
	}
	if applies == maybe && m.possible == nil {
		m.possible = s
	}
}

// Evaluate decides a request. A statement that only some outcomes have may or may not apply.
func (e *Engine) Evaluate(statements []Statement, request Request) Decision {
	var allow, deny firstMatches
	for i := range statements {
		s := &statements[i]
		if s.Deny {
			deny.add(s, e.applies(s, request))
		} else {
			allow.add(s, e.applies(s, request))
		}
	}
	switch {
	case e.IsOverLimit():
		return Decision{Verdict: Unknown}
	case deny.certain != nil:
		return Decision{Verdict: ExplicitDeny, By: deny.certain}
	case allow.certain == nil && allow.possible == nil:
		return Decision{Verdict: ImplicitDeny}
	case deny.possible != nil:
		return Decision{Verdict: Unknown, By: deny.possible}
	case allow.certain == nil:
		return Decision{Verdict: Unknown, By: allow.possible}
	default:
		return Decision{Verdict: Allow, By: allow.certain}
	}
}

// applies says whether a request matches a statement's action, resource, principal and every condition.
func (e *Engine) applies(s *Statement, request Request) truth {
	result := e.matchElement(request.Action, s.Actions, strings.ToLower)
	if result == no {
		return no
	}
	withVariables := func(text string) string { return e.fillVariables(text, request) }
	result = result.and(e.matchElement(cmp.Or(request.Resource, "*"), s.Resources, withVariables))
	result = result.and(e.matchElement(cmp.Or(request.Principal, "*"), s.Principals, asIs))
	for _, c := range s.Conditions {
		result = result.and(e.meets(request, c))
	}
	if s.When != outcome.Always {
		result = result.and(maybe)
	}
	return result
}

// lookup gives the values of a condition key, whatever its letter case.
func (r Request) lookup(key string) ([]string, bool) {
	for name, values := range r.Context {
		if strings.EqualFold(name, key) {
			return values, true
		}
	}
	return nil, false
}

// matchesNothing is text that no request contains. It takes the place of a policy variable that has no value.
const matchesNothing = "\x00"

// fillVariables gives each policy variable its value in the request, where that is known.
// A variable may have a default, as in ${aws:username, 'guest'}.
func (e *Engine) fillVariables(text string, request Request) string {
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
		return matchesNothing
	})
}
