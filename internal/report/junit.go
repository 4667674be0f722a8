package report

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"io"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge/audit"
)

// junitCounts are the totals of a suite, or of all.
type junitCounts struct {
	Name     string `xml:"name,attr"`
	Tests    int    `xml:"tests,attr"`
	Failures int    `xml:"failures,attr"`
	Errors   int    `xml:"errors,attr"`
}

type junitSuites struct {
	XMLName xml.Name `xml:"testsuites"`
	junitCounts
	Suites []junitSuite `xml:"testsuite"`
}

type junitSuite struct {
	junitCounts
	Cases []junitCase `xml:"testcase"`
}

type junitCase struct {
	Name    string        `xml:"name,attr"`
	Class   string        `xml:"classname,attr"`
	File    string        `xml:"file,attr,omitempty"`
	Line    int           `xml:"line,attr,omitempty"`
	Failure *junitProblem `xml:"failure"`
	Error   *junitProblem `xml:"error"`
	Output  string        `xml:"system-out,omitempty"`
}

type junitProblem struct {
	Message string `xml:"message,attr"`
	Type    string `xml:"type,attr"`
	Text    string `xml:",chardata"`
}

func (counts *junitCounts) count(c junitCase) {
	counts.Tests++
	if c.Failure != nil {
		counts.Failures++
	}
	if c.Error != nil {
		counts.Errors++
	}
}

func (all *junitSuites) addSuite(name string, cases []junitCase) {
	suite := junitSuite{junitCounts: junitCounts{Name: name}}
	timesSeen := map[string]int{}
	for _, c := range cases {
		// Readers keep only one case of a name, so a repeat gets a number.
		timesSeen[c.Name]++
		if timesSeen[c.Name] > 1 {
			c.Name += fmt.Sprintf(" (%d)", timesSeen[c.Name])
		}
		c.Class = name
		suite.Cases = append(suite.Cases, c)
		suite.count(c)
		all.count(c)
	}
	all.Suites = append(all.Suites, suite)
}

// writeJUnit writes a suite for each stack, and one more for the faults.
func (v View) writeJUnit(w io.Writer) error {
	all := &junitSuites{junitCounts: junitCounts{Name: "cfn-gate"}}
	for _, stack := range v.Stacks {
		if stack.Error == nil {
			all.addSuite(Plain(stack.Name), v.junitCases(stack))
		}
	}
	if faults := v.junitFaults(); len(faults) > 0 {
		all.addSuite("cfn-gate", faults)
	}
	// Some readers fail a report that has no case.
	if len(all.Suites) == 0 {
		all.addSuite("cfn-gate", []junitCase{{Name: "no template changed"}})
	}
	text, err := xml.MarshalIndent(all, "", "  ")
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(w, "%s%s\n", xml.Header, text)
	return err
}

// junitCases gives a case for each finding of a stack, which fails if the finding blocks.
func (v View) junitCases(stack audit.StackReport) []junitCase {
	if len(stack.Findings) == 0 {
		return []junitCase{{Name: "no findings", Output: cmp.Or(countChanges(stack), noChanges(stack))}}
	}
	var cases []junitCase
	for _, finding := range stack.Findings {
		c := junitCase{
			Name: Plain(strings.TrimSpace(finding.Rule + " " + finding.LogicalID)),
			File: Plain(finding.File),
			Line: finding.Line,
		}
		lines := printedLines(finding)
		text := fmt.Sprintf("%s:%d: %s: %s", c.File, c.Line, finding.Severity, strings.Join(lines, "\n"))
		if finding.Blocks(v.FailOn) {
			c.Failure = &junitProblem{Message: lines[0], Type: finding.Rule, Text: text}
		} else {
			c.Output = text
		}
		cases = append(cases, c)
	}
	return cases
}

func (v View) junitFaults() []junitCase {
	var cases []junitCase
	for _, err := range v.Faults() {
		text := Plain(err.Error())
		problem := &junitProblem{Message: text, Type: "could-not-check", Text: text}
		cases = append(cases, junitCase{Name: "could not check", Error: problem})
	}
	return cases
}
