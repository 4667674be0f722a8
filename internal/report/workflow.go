package report

import (
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode/utf16"
)

// The limits of a GitHub Actions runner.
const (
	// annotationsPerSeverity is how many annotations a step shows. The runner drops the rest without a word.
	annotationsPerSeverity = 10
	// maxMessageUnits is where the runner cuts an annotation, in UTF-16 units.
	maxMessageUnits = 4096
)

// The escapes of a workflow command, which has the form "::error file=a.yaml,line=1::message".
var (
	messageEscaper  = strings.NewReplacer("%", "%25", "\r", "%0D", "\n", "%0A")
	propertyEscaper = strings.NewReplacer("%", "%25", "\r", "%0D", "\n", "%0A", ":", "%3A", ",", "%2C")
)

// WriteWorkflow writes the report for a runner's log, with as many annotations as a step shows. It returns the rest.
func (v View) WriteWorkflow(w io.Writer, annotations []Annotation) (rest []Annotation, err error) {
	var log strings.Builder
	countByLevel := map[string]int{}
	for _, annotation := range annotations {
		countByLevel[annotation.Level]++
		if countByLevel[annotation.Level] > annotationsPerSeverity {
			rest = append(rest, annotation)
			continue
		}
		log.WriteString(workflowCommand(annotation))
	}
	for line := range strings.Lines(v.text()) {
		// The bar keeps off the problem matchers of earlier steps, which look for a path at the start of a line.
		log.WriteString(strings.TrimRight("| "+line, " \n") + "\n")
	}
	if len(rest) > 0 {
		fmt.Fprintf(&log, "| The runner shows %d annotations of each severity; %d more are only in the report above.\n",
			annotationsPerSeverity, len(rest))
	}
	_, err = io.WriteString(w, log.String())
	return rest, err
}

// workflowCommand gives the line that makes a runner show an annotation.
func workflowCommand(a Annotation) string {
	var properties []string
	if a.File != "" {
		properties = append(properties, "file="+propertyEscaper.Replace(annotatedFile(a.File)))
		if a.Line > 0 {
			properties = append(properties, "line="+strconv.Itoa(a.Line))
		}
		if a.Line > 0 && a.Column > 0 {
			properties = append(properties, "col="+strconv.Itoa(a.Column))
		}
	}
	properties = append(properties, "title="+propertyEscaper.Replace(a.Title))
	message := messageEscaper.Replace(shortenMessage(a.Message))
	return fmt.Sprintf("::%s %s::%s\n", a.Level, strings.Join(properties, ","), message)
}

// shortenMessage cuts a message that the runner would cut, and says how much is left out.
func shortenMessage(message string) string {
	const unitsForCount = 40
	var units, cut int
	for offset, r := range message {
		units += utf16.RuneLen(r)
		if units <= maxMessageUnits-unitsForCount {
			cut = offset
		}
	}
	if units <= maxMessageUnits {
		return message
	}
	return fmt.Sprintf("%s... (%d more bytes)", message[:cut], len(message)-cut)
}
