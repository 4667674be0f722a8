package report

import (
	"strings"
	"testing"
	"unicode/utf16"
)

func TestWorkflowCommandEscapesItsParts(t *testing.T) {
	got := workflowCommand(Annotation{
		Level: "error", File: "a,b:c%.yaml", Line: 2, Column: 3, Title: "t", Message: "50%: a,\r\nb",
	})
	want := "::error file=a%2Cb%3Ac%25.yaml,line=2,col=3,title=t::50%25: a,%0D%0Ab\n"
	if got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestALongMessageIsCutBeforeTheRunnerCutsIt(t *testing.T) {
	message := shortenMessage(strings.Repeat("😀", 3000))
	units := len(utf16.Encode([]rune(message)))
	if units > 4096 || !strings.HasSuffix(message, " more bytes)") {
		t.Errorf("a long message has %d units and ends %q", units, message[len(message)-20:])
	}
}
