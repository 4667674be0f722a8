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
}

// Facts gives what the schema says in the form of the generated table.
func (s Schema) Facts() Facts {
	facts := Facts{
		Replaces: pointers(s.CreateOnly), Conditional: pointers(s.ConditionalCreateOnly),
		DeletesFirst: s.ReplacementStrategy == "delete_then_create",
	}
	chosen := !slices.ContainsFunc(s.PrimaryIdentifier, func(p string) bool { return slices.Contains(s.ReadOnly, p) })
	for _, p := range pointers(s.PrimaryIdentifier) {
		if chosen {
			facts.Identity = append(facts.Identity, p.String())
		}
		if len(s.PrimaryIdentifier) == 1 {
			facts.Ref = p.String()
		}
	}
	return facts
}

// pointers reads "/properties/A/B". Some schemas repeat "properties" between the steps.
func pointers(list []string) []Path {
	var paths []Path
	for _, pointer := range list {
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
	if strings.EqualFold(path.Ext(root), ".zip") {
		data, err := fs.ReadFile(fsys, root)
		if err != nil {
			return nil, template.FileError(label, err)
		}
		if fsys, err = zip.NewReader(bytes.NewReader(data), int64(len(data))); err != nil {
			return nil, template.FileError(label, err)
		}
		root = "."
	}
	var schemas []Schema
	err := fs.WalkDir(fsys, root, func(name string, entry fs.DirEntry, err error) error {
		shown := label
		if name != root {
			shown = path.Join(label, strings.TrimPrefix(name, root+"/"))
		}
		if err != nil {
			return template.FileError(shown, err)
		}
		if entry.IsDir() || name != root && path.Ext(name) != ".json" {
			return nil
		}
		schema, err := readSchema(fsys, name, shown)
		if schema.TypeName != "" {
			schemas = append(schemas, schema)
		}
		return err
	})
	if err == nil && len(schemas) == 0 {
		err = template.Errorf(template.Pos{File: label}, "no registry schema here: none of its JSON files has a typeName")
	}
	return schemas, err
}

func readSchema(fsys fs.FS, name, shown string) (Schema, error) {
	var schema Schema
	data, err := template.File{FS: fsys, Path: name, Name: shown}.Load()
	if err == nil {
		data, err = template.Decode(shown, data)
	}
	if err != nil || bytes.HasPrefix(bytes.TrimSpace(data), []byte("[")) { // an index of schemas, perhaps
		return schema, err
	}
	if err := json.Unmarshal(data, &schema); err != nil {
		if _, syntax := template.Parse(shown, data); syntax != nil {
			return schema, syntax
		}
		pos, cause := template.Pos{File: shown, Line: 1}, err.Error()
		if wrong := (*json.UnmarshalTypeError)(nil); errors.As(err, &wrong) {
			pos.Line += int32(bytes.Count(data[:wrong.Offset], []byte("\n")))
			cause = fmt.Sprintf("%q may not be a JSON %s", wrong.Field, wrong.Value)
		}
		return schema, template.Errorf(pos, "not a registry schema: %s", cause)
	}
	return schema, nil
}
