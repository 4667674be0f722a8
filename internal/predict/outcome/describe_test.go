package outcome_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
)

func TestDescribe(t *testing.T) {
	s := outcome.NewSpace()
	env := &outcome.Variable{Name: "Env", Domain: []string{"a", "b", "c", "d", "e", "f"}}
	name := &outcome.Variable{Name: "Name"}
	key := &outcome.Variable{Name: "Key", Secret: true}
	isB := s.Is(env, "b")
	s.Name(isB, "IsB")
	long := s.Flag(strings.Repeat("long ", 17), "short")
	for _, c := range []struct {
		reason string
		set    outcome.Set
		want   string
	}{
		{"every outcome needs no words", outcome.Always, ""},
		{"clauses come in the order of use", s.And(s.Is(name, "x"), s.Is(env, "a")), `Env is "a" and Name is "x"`},
		{"the rest of a domain is spelt out", s.Not(s.Is(env, "a")), `Env is "b", "c", "d" or 2 more`},
		{"the rest of all texts cannot be", s.Not(s.Is(name, "x")), `Name is not "x"`},
		{"a condition is called by its name", isB, `IsB is true (Env is "b")`},
		{"so is its opposite", s.Not(isB), `IsB is false (Env is "a", "c", "d" or 2 more)`},
		{"a secret's value is left out", s.Is(key, "x"), "Key has a certain value"},
		{"a flag has words for being false", s.Not(long), "short"},
		{"the shortest clauses are kept", s.And(long, s.Is(env, "a")), `Env is "a" and more`},
	} {
		if got := s.Describe(c.set); got != c.want {
			t.Errorf("%s: got %q, want %q", c.reason, got, c.want)
		}
	}
}

func TestListed(t *testing.T) {
	s := outcome.NewSpace()
	env := &outcome.Variable{Name: "Env"}
	env.List("prod")
	prod := s.Is(env, "prod")
	large := s.Is(&outcome.Variable{Name: "Size", Domain: []string{"small", "large"}}, "large")
	ireland := s.Is(&outcome.Variable{Name: "Region", Place: true, Wide: true}, "eu-west-1")
	assumed := s.Assume("it is so", "it is not")
	for _, c := range []struct {
		reason     string
		set, given outcome.Set
		want       bool
	}{
		{"the template names the value", prod, outcome.Always, true},
		{"it names no other", s.Not(prod), outcome.Always, false},
		{"the value that it names is among the rest", s.Not(s.Is(env, "dev")), outcome.Always, true},
		{"an allowed value is named", large, outcome.Always, true},
		{"a stage may run in any region", s.And(prod, ireland), outcome.Always, true},
		{"two values may never meet", s.And(prod, large), outcome.Always, false},
		{"what is given is no choice", s.And(prod, large), large, true},
		{"an assumption is true", s.And(prod, assumed), outcome.Always, true},
		{"so it is not false", s.Minus(prod, assumed), outcome.Always, false},
		{"a flag is never listed", s.Flag("p", "not p"), outcome.Always, false},
		{"nor is a guess", s.GiveUp(), outcome.Always, false},
	} {
		if got := s.Listed(c.set, c.given); got != c.want {
			t.Errorf("%s: Listed is %t", c.reason, got)
		}
	}
}

func TestSure(t *testing.T) {
	s := outcome.NewSpace()
	flag := s.Flag("p", "not p")
	assumed := s.Assume("it is so", "it is not")
	for _, c := range []struct {
		reason string
		set    outcome.Set
		want   bool
	}{
		{"an unknown may go either way", s.Not(flag), true},
		{"an assumption is true", assumed, true},
		{"its opposite is only possible", s.Not(assumed), false},
		{"a guess spreads to what is made from it", s.Or(flag, s.GiveUp()), false},
	} {
		if got := s.IsCertain(c.set); got != c.want {
			t.Errorf("%s: Sure is %t", c.reason, got)
		}
	}
}

func TestExploreReturnsWhatItDidNotVisit(t *testing.T) {
	s := outcome.NewSpace()
	var flags []outcome.Set
	for i := range 20 {
		flags = append(flags, s.Flag(fmt.Sprint(i), "not"))
	}
	var visited []outcome.Set
	unvisited := s.Explore(outcome.Always, func(w *outcome.Walk) {
		for _, flag := range flags {
			w.In(flag)
		}
		visited = append(visited, w.Now())
	})
	if !s.GaveUp() {
		t.Fatal("a million outcomes are within the bound")
	}
	remaining := s.Not(unvisited)
	for _, set := range visited {
		if s.And(remaining, set) != set {
			t.Fatal("an outcome is counted twice")
		}
		remaining = s.Minus(remaining, set)
	}
	if remaining != outcome.Never {
		t.Error("some outcomes are neither visited nor returned")
	}
}
