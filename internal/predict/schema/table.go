package schema

//go:generate go run ../../../dev/generate/facts -shapes -cfn-lint=$CFN_LINT

import (
	"archive/zip"
	_ "embed"
	"io"
	"slices"
	"strings"
	"sync"

	"github.com/cfn-gate/cfn-gate/internal/read/dated"
)

// archive has an entry for each type. Its comment names the sources and their dates.
//
//go:embed schemas.zip
var archive string

// table unpacks each type's schema when it is first asked for.
var table = sync.OnceValue(func() map[string]func() *Schema {
	reader, err := zip.NewReader(strings.NewReader(archive), int64(len(archive)))
	if err != nil {
		panic(err) // It is built in, and a test reads all of it.
	}
	all := make(map[string]func() *Schema, len(reader.File))
	for _, f := range reader.File {
		all[f.Name] = sync.OnceValue(func() *Schema { return unpack(f) })
	}
	return all
})

// Date gives the date of the table's data.
func Date() string {
	reader, err := zip.NewReader(strings.NewReader(archive), int64(len(archive)))
	if err != nil {
		return ""
	}
	return dated.Of(reader.Comment)
}

// unpack reads one entry. It ignores errors, because a test reads all of the archive.
func unpack(f *zip.File) *Schema {
	content, err := f.Open()
	if err != nil {
		return nil
	}
	document, _ := io.ReadAll(content)
	s, _ := Parse(document)
	return s
}

// Lookup gives the schema of a type, or nil. The registry schema given, if any, takes the place of the table's.
// One that uses forms which [Shape] cannot hold constrains nothing.
func Lookup(typeName string, given []byte) *Schema {
	var embedded *Schema
	if entry := table()[typeName]; entry != nil {
		embedded = entry()
	}
	if given == nil {
		return embedded
	}
	s, err := Parse(given)
	if err != nil {
		return nil
	}
	if embedded != nil {
		s.Attributes = embedded.Attributes
		s.keepRequiredOf(&embedded.Shape)
		for name, definition := range s.Definitions {
			definition.keepRequiredOf(embedded.Definitions[name])
		}
	}
	return s
}

// keepRequiredOf drops the required properties that another shape does not require. The registry demands some that
// CloudFormation fills in, such as a nested stack's StackName.
func (s *Shape) keepRequiredOf(other *Shape) {
	if s == nil {
		return
	}
	s.Required = slices.DeleteFunc(s.Required, func(name string) bool {
		return other == nil || !slices.Contains(other.Required, name)
	})
}
