package report

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"io"
	"strings"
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

func (all *junitSuites) add(name string, cases []junitCase) {
	suite, seen := junitSuite{junitCounts{Name: name}, cases}, map[string]int{}
	for i, c := range cases {
		// Readers keep only one case of a name.
		if seen[c.Name]++; seen[c.Name] > 1 {
			cases[i].Name += fmt.Sprintf(" (%d)", seen[c.Name])
		}
		cases[i].Class = name
		for _, counts := range []*junitCounts{&suite.junitCounts, &all.junitCounts} {
			if counts.Tests++; c.Failure != nil {
				counts.Failures++
			} else if c.Error != nil {
				counts.Errors++
			}
		}
	}
	all.Suites = append(all.Suites, suite)
}

// writeJUnit writes a suite for each stack, and a case for each finding, which fails if it blocks.
func (v View) writeJUnit(w io.Writer) error {
	all := &junitSuites{junitCounts: junitCounts{Name: "cfn-gate"}}
	for _, stack := range v.Stacks {
		var cases []junitCase
		for _, f := range stack.Findings {
			lines := plainLines(strings.Split(f.Message, "\n"))
			c := junitCase{Name: Plain(strings.TrimSpace(f.Rule + " " + f.LogicalID)), File: Plain(f.File), Line: f.Line}
			if c.Output = fmt.Sprintf("%s:%d: %s: %s", c.File, f.Line, f.Severity, strings.Join(lines, "\n")); f.Blocks(v.FailOn) {
				c.Failure, c.Output = &junitProblem{lines[0], f.Rule, c.Output}, ""
			}
			cases = append(cases, c)
		}
		if cases == nil {
			cases = []junitCase{{Name: "no findings", Output: cmp.Or(countChanges(stack), noChanges(stack))}}
		}
		if stack.Error == nil {
			all.add(Plain(stack.Name), cases)
		}
	}
	var cases []junitCase
	for _, err := range v.Faults() {
		cases = append(cases, junitCase{Name: "could not check", Error: &junitProblem{Plain(err.Error()), "could-not-check", Plain(err.Error())}})
	}
	if cases == nil && all.Suites == nil { // some readers fail a report with no case
		cases = []junitCase{{Name: "no template changed"}}
	}
	if cases != nil {
		all.add("cfn-gate", cases)
	}
	text, err := xml.MarshalIndent(all, "", "  ")
	if err == nil {
		_, err = fmt.Fprintf(w, "%s%s\n", xml.Header, text)
	}
	return err
}
