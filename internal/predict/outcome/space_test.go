package outcome_test

import (
	"os"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/cfn-gate/cfn-gate/dev/fixture"
	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
)

func TestMain(m *testing.M) {
	fixture.Seed("1000")
	os.Exit(m.Run())
}

// TestSetsAreEqualWhenTheyMeanTheSame holds each set against its truth table, over 3 × 3 × 2 outcomes.
func TestSetsAreEqualWhenTheyMeanTheSame(t *testing.T) {
	const outcomes = 18
	rapid.Check(t, func(t *rapid.T) {
		s := outcome.NewSpace()
		variables := []*outcome.Variable{{Domain: []string{"0", "1", "2"}}, {}, {Domain: []string{"0", "1"}}}
		tables := map[outcome.Set]uint32{outcome.Never: 0, outcome.Always: 1<<outcomes - 1}
		sets := []outcome.Set{outcome.Never, outcome.Always}
		note := func(set outcome.Set, table uint32) {
			for other, known := range tables {
				if (other == set) != (known == table) {
					t.Fatalf("sets %d and %d have the tables %b and %b", other, set, known, table)
				}
			}
			tables[set], sets = table, append(sets, set)
		}
		for i, stride := range []int{1, 3, 9} {
			for value := range 2 { // the third value of the open variable stands for all the rest
				var table uint32
				for o := range outcomes {
					if o/stride%3 == value {
						table |= 1 << o
					}
				}
				note(s.Is(variables[i], string(rune('0'+value))), table)
			}
		}
		for range 20 {
			a, b := rapid.SampledFrom(sets).Draw(t, "a"), rapid.SampledFrom(sets).Draw(t, "b")
			note(s.And(a, b), tables[a]&tables[b])
			note(s.Or(a, b), tables[a]|tables[b])
			note(s.Minus(a, b), tables[a]&^tables[b])
		}
	})
}

func TestExploreVisitsEachAnswerOnce(t *testing.T) {
	s := outcome.NewSpace()
	env := &outcome.Variable{Name: "Env", Domain: []string{"dev", "test", "prod"}}
	prod, dev := s.Is(env, "prod"), s.Is(env, "dev")
	var visited []string
	s.Explore(outcome.Always, func(w *outcome.Walk) {
		if w.In(prod) && w.In(dev) || !w.In(prod) && w.In(dev) && w.Now() != dev {
			t.Error("the answers disagree")
		}
		visited = append(visited, s.Describe(w.Now()))
	})
	if !slices.Equal(visited, []string{`Env is "prod"`, `Env is "dev"`, `Env is "test"`}) {
		t.Errorf("%q", visited)
	}
}
