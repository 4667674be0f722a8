package runner_test

import (
	"os"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/cfn-gate/cfn-gate/internal/host/runner"
)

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
