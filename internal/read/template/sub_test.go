package template

import "testing"

func TestSubPieces(t *testing.T) {
	// The names in want are in angle brackets.
	for _, c := range []struct{ reason, text, want string }{
		{"names lie between texts", "a${B}c${D.E}", "a<B>c<D.E>"},
		{"spaces around a name do not count", "${ B }", "<B>"},
		{"an escaped name is text", "${!A}${B}", "${!A}<B>"},
		{"a name may be inside an escape", "${!${B}}", "${!<B>}"},
		{"a name that is not closed is text", "${A}${B", "<A>${B"},
	} {
		got := ""
		for piece, isName := range SubPieces(c.text) {
			if isName {
				piece = "<" + piece + ">"
			}
			got += piece
		}
		if got != c.want {
			t.Errorf("%s: got %q, want %q", c.reason, got, c.want)
		}
	}
}
