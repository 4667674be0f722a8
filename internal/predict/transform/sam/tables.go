package sam

//go:generate go run ../../../../dev/generate/sam -translator=$SAM_TRANSLATOR

import (
	_ "embed"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// table has a key and a text on each line. Only a line that is asked for is decoded.
type table string

var (
	//go:embed policies.tsv
	policyTemplates table
	//go:embed connectors.tsv
	connectorProfiles table
	//go:embed managed.tsv
	managedPaths table
)

// text gives the rest of a key's line, or "".
func (t table) text(key string) string {
	_, rest, _ := strings.Cut(string(t), "\n"+key+"\t")
	line, _, _ := strings.Cut(rest, "\n")
	return strings.TrimSpace(line)
}

// entry decodes a key's line. It gives nil if there is none.
func (t table) entry(key string) *node {
	n, _ := template.Parse("", []byte(t.text(key)))
	return n
}

// fill moves part of an entry to this position, and puts a value in place of
// each {Ref: NAME}. It gives nil if a value is missing.
func (a at) fill(entry *node, value func(name string) *node) *node {
	complete := true
	var move func(*node) *node
	move = func(n *node) *node {
		if name := n.Get("Ref"); name.Is(template.Scalar) {
			v := value(name.Text)
			complete = complete && v != nil
			return v
		}
		moved := *n.Rebuild(move)
		moved.Pos = template.Pos(a)
		return &moved
	}
	if entry == nil {
		return nil
	} else if filled := move(entry); complete {
		return filled
	}
	return nil
}
