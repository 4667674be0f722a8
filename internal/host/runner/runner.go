// Package runner speaks the GitHub Actions runner's protocol: inputs, outputs,
// annotations and the step summary. It is all that an Actions library would replace.
package runner

import (
	"crypto/rand"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"
	"unicode/utf16"
)

// The runner's limits.
const (
	// AnnotationsPerSeverity is how many a step shows. The runner drops the rest without a word.
	AnnotationsPerSeverity = 10
	// SummaryBytes is the largest step summary. A larger one is dropped whole.
	SummaryBytes = 1 << 20
	// messageUnits is where the runner cuts an annotation, in UTF-16 units.
	messageUnits = 4096
)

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
	delimiter := rand.Text()
	return r.appendTo("GITHUB_OUTPUT", name+"<<"+delimiter+"\n"+value+"\n"+delimiter+"\n")
}

// AddSummary adds Markdown to the step summary.
func (r Runner) AddSummary(markdown string) error { return r.appendTo("GITHUB_STEP_SUMMARY", markdown) }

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

// Annotation marks a line. File is relative to the repository, and may be empty.
type Annotation struct {
	// Level is error, warning or notice.
	Level          string
	File           string
	Line, Column   int
	Title, Message string
}

// Annotate writes an annotation as a workflow command.
func Annotate(w io.Writer, a Annotation) error {
	data := strings.NewReplacer("%", "%25", "\r", "%0D", "\n", "%0A")
	property := strings.NewReplacer("%", "%25", "\r", "%0D", "\n", "%0A", ":", "%3A", ",", "%2C")
	var properties []string
	if a.File != "" {
		properties = append(properties, "file="+property.Replace(a.File))
		if a.Line > 0 {
			properties = append(properties, "line="+strconv.Itoa(a.Line))
		}
		if a.Line > 0 && a.Column > 0 {
			properties = append(properties, "col="+strconv.Itoa(a.Column))
		}
	}
	properties = append(properties, "title="+property.Replace(a.Title))
	_, err := fmt.Fprintf(w, "::%s %s::%s\n", a.Level, strings.Join(properties, ","), data.Replace(fit(a.Message)))
	return err
}

func fit(message string) string {
	const room = 40 // for the count
	units, cut := 0, 0
	for i, r := range message {
		if units += utf16.RuneLen(r); units <= messageUnits-room {
			cut = i
		}
	}
	if units <= messageUnits {
		return message
	}
	return fmt.Sprintf("%s... (%d more bytes)", message[:cut], len(message)-cut)
}
