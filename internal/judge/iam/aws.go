package iam

//go:generate go run ../../../dev/generate/facts -iam

import (
	"archive/zip"
	_ "embed"
	"io"
	"strings"
	"sync"

	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
	"github.com/cfn-gate/cfn-gate/internal/read/wildcard"
)

//go:embed aws.zip
var archive string

// entries unpacks each part of the archive when it is first asked for.
var entries = sync.OnceValue(func() map[string]func() string {
	all := map[string]func() string{}
	reader, err := zip.NewReader(strings.NewReader(archive), int64(len(archive)))
	if err != nil {
		panic(err) // it is built in, and a test reads all of it
	}
	for _, f := range reader.File {
		all[f.Name] = sync.OnceValue(func() string {
			var text strings.Builder
			if content, err := f.Open(); err == nil {
				_, _ = io.Copy(&text, content)
			}
			return text.String()
		})
	}
	return all
})

// Managed reads the policy of AWS's that has a path and name, such as service-role/AWSLambdaRole, as if it were written at pos.
func (r Reader) Managed(name string, pos template.Pos) ([]Statement, bool) {
	entry := entries()["policies/"+name]
	if entry == nil {
		return nil, false
	}
	root, err := template.ParseEmbedded(template.NewText(pos, entry()))
	if err != nil {
		return nil, false
	}
	statements, err := r.Document(value.Literal(root), outcome.Always)
	for i := range statements {
		statements[i].From, statements[i].Pos = name, pos
	}
	return statements, err == nil
}

// Level is what an action can do.
type Level byte

// The levels of an action.
const (
	Reads  Level = 'R'
	Writes Level = 'W'
	// WritesAnywhere is a write that takes no resource but *.
	WritesAnywhere Level = 'A'
	// Permits is an action that manages permissions.
	Permits Level = 'P'
)

// Expand gives the level of each known action, in small letters, that a pattern of one service matches.
func Expand(pattern string) map[string]Level {
	service, name, _ := strings.Cut(strings.ToLower(pattern), ":")
	found, entry := map[string]Level{}, entries()["actions/"+service]
	if entry == nil {
		return found
	}
	if !wildcard.Has(name) {
		for _, level := range []Level{Reads, Writes, WritesAnywhere, Permits} {
			if strings.Contains(entry(), string(level)+name+"\n") { // only a level is a capital
				return map[string]Level{service + ":" + name: level}
			}
		}
		return found
	}
	for line := range strings.FieldsSeq(entry()) {
		if wildcard.Match(name, line[1:]) {
			found[service+":"+line[1:]] = Level(line[0])
		}
	}
	return found
}
