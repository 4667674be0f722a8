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
	"github.com/cfn-gate/cfn-gate/internal/read/dated"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
	"github.com/cfn-gate/cfn-gate/internal/read/wildcard"
)

//go:embed aws.zip
var archive string

// entries unpacks each file of the archive when it is first asked for. policies/NAME is the document of a managed
// policy. actions/SERVICE has a line for each action: its level, then its name in small letters, as in "Rgetobject".
var entries = sync.OnceValue(func() map[string]func() string {
	all := map[string]func() string{}
	reader, err := zip.NewReader(strings.NewReader(archive), int64(len(archive)))
	if err != nil {
		panic(err) // it is built in, and a test reads all of it
	}
	for _, f := range reader.File {
		all[f.Name] = sync.OnceValue(func() string { return unpack(f) })
	}
	return all
})

// Date gives the date of the managed policies and actions, which the archive's comment states.
func Date() string {
	reader, err := zip.NewReader(strings.NewReader(archive), int64(len(archive)))
	if err != nil {
		return ""
	}
	return dated.Of(reader.Comment)
}

// unpack gives the text of one file of the archive. It ignores errors, because a test reads all of the archive.
func unpack(f *zip.File) string {
	content, err := f.Open()
	if err != nil {
		return ""
	}
	var text strings.Builder
	_, _ = io.Copy(&text, content)
	return text.String()
}

// Managed reads one of AWS's managed policies as if it were written at pos.
// The name includes the path, as in service-role/AWSLambdaRole.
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
		statements[i].AWSPolicy = name
		statements[i].Pos = pos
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
	found := map[string]Level{}
	entry := entries()["actions/"+service]
	if entry == nil {
		return found
	}
	if !wildcard.Has(name) {
		for _, level := range []Level{Reads, Writes, WritesAnywhere, Permits} {
			// This can match only at the start of a line, because the level is the line's one capital letter.
			if strings.Contains(entry(), string(level)+name+"\n") {
				return map[string]Level{service + ":" + name: level}
			}
		}
		return found
	}
	for line := range strings.FieldsSeq(entry()) {
		action := line[1:]
		if wildcard.Match(name, action) {
			found[service+":"+action] = Level(line[0])
		}
	}
	return found
}
