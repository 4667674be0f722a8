package action

import (
	"slices"
	"testing"
)

func TestSplitPatterns(t *testing.T) {
	tests := []struct {
		reason, text string
		want         []string
	}{
		{"commas and line ends both separate", "a.yaml, b.yaml\nc.yaml", []string{"a.yaml", "b.yaml", "c.yaml"}},
		{"a comma in braces is part of a glob", "*.{yml,json},x", []string{"*.{yml,json}", "x"}},
		{"a blank is no pattern", " ,\n\n", nil},
	}
	for _, test := range tests {
		if got := splitPatterns(test.text); !slices.Equal(got, test.want) {
			t.Errorf("%s: got %q, want %q", test.reason, got, test.want)
		}
	}
}
