package main

import (
	"encoding/json"
	"fmt"
	"io/fs"
	"regexp"
	"slices"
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

func managedPaths(source fs.FS) (rows, error) {
	var partitions map[string]map[string]string
	if err := readJSON(source, "internal/data/aws_managed_policies.json", &partitions); err != nil {
		return nil, err
	}
	lines := rows{}
	for _, arns := range partitions {
		for name, arn := range arns {
			_, path, _ := strings.Cut(strings.TrimSuffix(arn, name), ":policy/")
			if other := lines[name]; other != "" && path != "" && other != path {
				return nil, fmt.Errorf("%s is under both %s and %s", name, other, path)
			} else if path != "" {
				lines[name] = path
			}
		}
	}
	return lines, nil
}

// profileKinds gives, for each of the translator's kinds of profile, the type that it generates.
var profileKinds = map[string]string{
	"AWS_IAM_ROLE_MANAGED_POLICY": "IAM::ManagedPolicy", "AWS_LAMBDA_PERMISSION": "Lambda::Permission",
	"AWS_SNS_TOPIC_POLICY": "SNS::TopicPolicy", "AWS_SQS_QUEUE_POLICY": "SQS::QueuePolicy",
}

// attributeNames renames the attributes that an author calls something else.
var attributeNames = map[string]string{"Id": "ResourceId", "Url": "QueueUrl"}

func connectors(source fs.FS) (rows, error) {
	var file struct {
		Permissions map[string]map[string]struct {
			Type       string
			Properties struct {
				SourcePolicy     bool
				AccessCategories map[string]any
			}
		}
		CfnResourceProperties map[string]struct {
			Inputs  struct{ Role any }
			Outputs map[string]any
		}
	}
	if err := readJSON(source, "model/connector_profiles/profiles.json", &file); err != nil {
		return nil, err
	}
	entries := map[string]map[string]any{}
	for resourceType, end := range file.CfnResourceProperties {
		entry := map[string]any{}
		for name, v := range end.Outputs {
			if renamed, ok := attributeNames[name]; ok {
				name = renamed
			}
			entry[name] = withBlanks(v)
		}
		if property, ok := end.Inputs.Role.(string); ok {
			entry["RoleProperty"] = property
		}
		entries[resourceType] = entry
	}
	for from, destinations := range file.Permissions {
		for to, profile := range destinations {
			generated, ok := profileKinds[profile.Type]
			if !ok {
				return nil, fmt.Errorf("the profile from %s to %s is of the unknown kind %q", from, to, profile.Type)
			}
			holder := "Destination"
			if profile.Properties.SourcePolicy {
				holder = "Source"
			}
			entries[from+" "+to] = map[string]any{"Type": generated, "Holder": holder, "Access": withBlanks(profile.Properties.AccessCategories)}
		}
	}
	return encode(entries)
}

var variable = regexp.MustCompile(`%\{([\w.]+)\}`)

// withBlanks turns each %{NAME} of a profile into a blank, inside an Fn::Sub if it is only part of a text.
func withBlanks(v any) any {
	switch v := v.(type) {
	case map[string]any:
		out := map[string]any{}
		for key, item := range v {
			out[key] = withBlanks(item)
		}
		return out
	case []any:
		out := slices.Clone(v)
		for i, item := range v {
			out[i] = withBlanks(item)
		}
		return out
	case string:
		text, variables := v, map[string]any{}
		for _, match := range variable.FindAllStringSubmatch(v, -1) {
			name, blank := strings.ReplaceAll(match[1], ".", ""), map[string]string{"Ref": match[1]}
			if match[0] == v {
				return blank
			}
			text, variables[name] = strings.ReplaceAll(text, match[0], "${"+name+"}"), blank
		}
		if strings.Contains(text, "${") {
			return map[string][]any{"Fn::Sub": {text, variables}}
		}
	}
	return v
}
