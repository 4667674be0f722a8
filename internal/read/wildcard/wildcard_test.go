package wildcard_test

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/cfn-gate/cfn-gate/dev/fixture"
	"github.com/cfn-gate/cfn-gate/internal/read/wildcard"
)

func TestMain(m *testing.M) {
	fixture.Seed("5000")
	os.Exit(m.Run())
}

func TestAgreesWithRegularExpressions(t *testing.T) {
	patterns, texts := rapid.StringOfN(rapid.RuneFrom([]rune("aé**?")), 0, 5, -1), rapid.StringOfN(rapid.RuneFrom([]rune("aé")), 0, 6, -1)
	fits := func(pattern, text string) bool {
		return regexp.MustCompile("^" + strings.NewReplacer("*", ".*", "?", ".").Replace(pattern) + "$").MatchString(text)
	}
	rapid.Check(t, func(t *rapid.T) {
		a, b, text := patterns.Draw(t, "a"), patterns.Draw(t, "b"), texts.Draw(t, "text")
		switch inA, inB := fits(a, text), fits(b, text); {
		case wildcard.Match(a, text) != inA:
			t.Fatalf("Match(%q, %q) = %t", a, text, !inA)
		case wildcard.Covers(a, b) && inB && !inA:
			t.Fatalf("%q covers %q, but not %q", a, b, text)
		case inA && inB && !wildcard.Overlap(a, b):
			t.Fatalf("%q and %q share %q", a, b, text)
		}
	})
}

func TestPatternsThatBacktrackingCouldNotFinish(t *testing.T) {
	text := strings.Repeat("a", 2000)
	for _, pattern := range []string{strings.Repeat("a*", 200) + "b", strings.Repeat("?*", 200) + "b"} {
		if wildcard.Match(pattern, text) || wildcard.Overlap(pattern, "*"+text) {
			t.Errorf("%.10s... matches", pattern)
		}
	}
}
