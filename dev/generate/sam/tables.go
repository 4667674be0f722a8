package main

import (
	"encoding/json"
	"fmt"
	"io/fs"
	"strings"
)

// In the JSON of every table, {"Ref": NAME} is a blank for package sam to fill.

func readJSON(source fs.FS, name string, into any) error {
	data, err := fs.ReadFile(source, name)
	if err != nil {
		return err
	}
	return json.Unmarshal(data, into)
}

// encode gives each entry as one line of JSON.
func encode[T any](entries map[string]T) (rows, error) {
	lines := rows{}
	for key, entry := range entries {
		data, err := json.Marshal(entry)
		if err != nil {
			return nil, err
		}
		lines[key] = string(data)
	}
	return lines, nil
}

// policyTemplates reads the document of each policy template. Its parameters are blanks already.
func policyTemplates(source fs.FS) (rows, error) {
	var file struct {
		Templates map[string]struct{ Definition json.RawMessage }
	}
	if err := readJSON(source, "policy_templates_data/policy_templates.json", &file); err != nil {
		return nil, err
	}
	documents := map[string]json.RawMessage{}
	for name, template := range file.Templates {
		documents[name] = template.Definition
	}
	return encode(documents)
}

// managedPaths reads the path of each AWS managed policy that has one. All partitions must agree on it.
func managedPaths(source fs.FS) (rows, error) {
	var partitions map[string]map[string]string
	if err := readJSON(source, "internal/data/aws_managed_policies.json", &partitions); err != nil {
		return nil, err
	}
	lines := rows{}
	for _, arns := range partitions {
		for name, arn := range arns {
			_, path, _ := strings.Cut(strings.TrimSuffix(arn, name), ":policy/")
			if path == "" {
				continue
			}
			if other := lines[name]; other != "" && other != path {
				return nil, fmt.Errorf("%s is under both %s and %s", name, other, path)
			}
			lines[name] = path
		}
	}
	return lines, nil
}
