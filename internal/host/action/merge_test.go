package action

import "testing"

func TestMergeLines(t *testing.T) {
	const old = "a\nb\nc\nd\ne\n"
	// A want of "" is a conflict.
	tests := []struct{ reason, theirs, ours, want string }{
		{"edits that are apart both apply", "A\nb\nc\nd\ne\n", "a\nb\nc\nd\nE\n", "A\nb\nc\nd\nE\n"},
		{"the same edit applies once", old + "f\n", old + "f\n", old + "f\n"},
		{"two edits of one line conflict", "a\nX\nc\nd\ne\n", "a\nY\nc\nd\ne\n", ""},
		{"two additions at one place have no order", old + "x\n", old + "y\n", ""},
		{"an edit inside a removal conflicts", "a\ne\n", "a\nb\nC\nd\ne\n", ""},
	}
	for _, test := range tests {
		got, ok := mergeLines(old, test.theirs, test.ours)
		if got != test.want || ok != (test.want != "") {
			t.Errorf("%s: got %q and %t, want %q", test.reason, got, ok, test.want)
		}
	}
}
