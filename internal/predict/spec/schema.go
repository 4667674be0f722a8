package spec

import (
	"archive/zip"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// Schema is the part of a CloudFormation registry schema that bears on updates.
type Schema struct {
	TypeName              string   `json:"typeName"`
	CreateOnly            []string `json:"createOnlyProperties"`
	ConditionalCreateOnly []string `json:"conditionalCreateOnlyProperties"`
	ReadOnly              []string `json:"readOnlyProperties"`
	PrimaryIdentifier     []string `json:"primaryIdentifier"`
	ReplacementStrategy   string   `json:"replacementStrategy"`
	Handlers              map[string]struct {
		Permissions []string `json:"permissions"`
	} `json:"handlers"`
	// Document is the whole schema, as it was read.
	Document []byte `json:"-"`
}

// Facts gives what the schema says in the form of the generated table.
func (s Schema) Facts() Facts {
	facts := Facts{
		Replaces:     parsePointers(s.CreateOnly),
		Conditional:  parsePointers(s.ConditionalCreateOnly),
		DeletesFirst: s.ReplacementStrategy == "delete_then_create",
	}
	isReadOnly := func(pointer string) bool { return slices.Contains(s.ReadOnly, pointer) }
	isNamedByTemplate := !slices.ContainsFunc(s.PrimaryIdentifier, isReadOnly)
	for _, p := range parsePointers(s.PrimaryIdentifier) {
		if isNamedByTemplate {
			facts.Identity = append(facts.Identity, p.String())
		}
		if len(s.PrimaryIdentifier) == 1 {
			facts.Ref = p.String()
		}
	}
	return facts
}

// parsePointers reads paths such as "/properties/A/B". Some schemas repeat "properties" between the steps.
func parsePointers(pointers []string) []Path {
	var paths []Path
	for _, pointer := range pointers {
		p := slices.DeleteFunc(ParsePath(pointer), func(step string) bool { return step == "" || step == "properties" })
		if len(p) > 0 {
			paths = append(paths, p)
		}
	}
	return paths
}

// ReadSchemas reads registry schemas from a folder, a zip archive or one JSON
// file at root. label is how messages call root.
func ReadSchemas(fsys fs.FS, root, label string) ([]Schema, error) {
	if !strings.EqualFold(path.Ext(root), ".zip") {
		return readSchemaTree(fsys, root, label)
	}
	data, err := fs.ReadFile(fsys, root)
	if err != nil {
		return nil, template.FileError(label, err)
	}
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, template.FileError(label, err)
	}
	return readSchemaTree(archive, ".", label)
}

// readSchemaTree reads root if it is a file, and otherwise each JSON file below it.
func readSchemaTree(fsys fs.FS, root, label string) ([]Schema, error) {
	var schemas []Schema
	err := fs.WalkDir(fsys, root, func(name string, entry fs.DirEntry, err error) error {
		shown := label
		if name != root {
			shown = path.Join(label, strings.TrimPrefix(name, root+"/"))
		}
		if err != nil {
			return template.FileError(shown, err)
		}
		isWanted := name == root || path.Ext(name) == ".json"
		if entry.IsDir() || !isWanted {
			return nil
		}
		schema, err := readSchema(fsys, name, shown)
		if schema.TypeName != "" {
			schemas = append(schemas, schema)
		}
		return err
	})
	if err == nil && len(schemas) == 0 {
		const cause = "no registry schema here: none of its JSON files has a typeName"
		return nil, template.Errorf(template.Pos{File: label}, cause)
	}
	return schemas, err
}

// readSchema reads one file. A JSON list, such as an index of schemas, gives a Schema with no TypeName.
func readSchema(fsys fs.FS, name, shown string) (Schema, error) {
	data, err := template.File{FS: fsys, Path: name, Name: shown}.Load()
	if err != nil {
		return Schema{}, err
	}
	data, err = template.Decode(shown, data)
	if err != nil {
		return Schema{}, err
	}
	var schema Schema
	if bytes.HasPrefix(bytes.TrimSpace(data), []byte("[")) {
		return schema, nil
	}
	if err := json.Unmarshal(data, &schema); err != nil {
		return schema, schemaFault(shown, data, err)
	}
	schema.Document = data
	return schema, nil
}

// schemaFault turns an error of package json into one with a line and a plain cause.
func schemaFault(shown string, data []byte, err error) error {
	if _, syntaxErr := template.Parse(shown, data); syntaxErr != nil {
		return syntaxErr
	}
	pos := template.Pos{File: shown, Line: 1}
	cause := err.Error()
	var wrongType *json.UnmarshalTypeError
	if errors.As(err, &wrongType) {
		pos.Line += int32(bytes.Count(data[:wrongType.Offset], []byte("\n")))
		cause = fmt.Sprintf("%q may not be a JSON %s", wrongType.Field, wrongType.Value)
	}
	return template.Errorf(pos, "not a registry schema: %s", cause)
}
