// Package runner speaks the GitHub Actions runner's protocol: inputs, outputs and the step summary.
package runner

import (
	"crypto/rand"
	"os"
	"strings"
)

// MaxSummaryBytes is the largest step summary. The runner drops a larger one whole.
const MaxSummaryBytes = 1 << 20

// Runner is the environment of one step.
type Runner struct {
	Getenv func(string) string
}

// Input gives an input of the action. The runner keeps the hyphens in its name.
func (r Runner) Input(name string) string {
	return strings.TrimSpace(r.Getenv("INPUT_" + strings.ToUpper(name)))
}

// SetOutput sets an output of the action.
func (r Runner) SetOutput(name, value string) error {
	if !strings.ContainsAny(value, "\r\n") {
		return r.appendTo("GITHUB_OUTPUT", name+"="+value+"\n")
	}
	// The delimiter is random, so that the value cannot end itself and set another output.
	delimiter := rand.Text()
	return r.appendTo("GITHUB_OUTPUT", name+"<<"+delimiter+"\n"+value+"\n"+delimiter+"\n")
}

// AddSummary adds Markdown to the step summary.
func (r Runner) AddSummary(markdown string) error {
	return r.appendTo("GITHUB_STEP_SUMMARY", markdown)
}

// appendTo adds text to the file that an environment variable names, if it names one.
func (r Runner) appendTo(variable, text string) error {
	path := r.Getenv(variable)
	if path == "" {
		return nil
	}
	f, err := os.OpenFile(path, os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o644)
	if err != nil {
		return err
	}
	if _, err := f.WriteString(text); err != nil {
		_ = f.Close()
		return err
	}
	return f.Close()
}
