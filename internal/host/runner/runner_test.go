package runner_test

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/cfn-gate/cfn-gate/internal/host/runner"
)

func TestAnnotate(t *testing.T) {
	var log strings.Builder
	err := runner.Annotate(&log, runner.Annotation{Level: "error", File: "a,b:c%.yaml", Line: 2, Column: 3, Title: "t", Message: "50%: a,\r\nb"})
	if want := "::error file=a%2Cb%3Ac%25.yaml,line=2,col=3,title=t::50%25: a,%0D%0Ab\n"; err != nil || log.String() != want {
		t.Errorf("got %q, %v", log.String(), err)
	}
	log.Reset()
	err = runner.Annotate(&log, runner.Annotation{Level: "notice", Message: strings.Repeat("😀", 3000)})
	_, message, _ := strings.Cut(log.String()[2:], "::")
	if units := len(utf16.Encode([]rune(message))); err != nil || units > 4096 || !strings.HasSuffix(message, " more bytes)\n") {
		t.Errorf("a long message has %d units and ends %q", units, message[len(message)-20:])
	}
}

func TestAnOutputCannotSetAnother(t *testing.T) {
	file := filepath.Join(t.TempDir(), "output")
	if err := (runner.Runner{Getenv: func(string) string { return file }}).SetOutput("report", "a\nverdict=pass"); err != nil {
		t.Fatal(err)
	}
	data, _ := os.ReadFile(file)
	if m := regexp.MustCompile(`^report<<(\w{20,})\na\nverdict=pass\n(\w+)\n$`).FindStringSubmatch(string(data)); m == nil || m[1] != m[2] {
		t.Errorf("%q", data)
	}
}
