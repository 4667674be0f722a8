package main

import (
	"fmt"
	"io/fs"
	"regexp"
	"strings"
)

// profileFile is the translator's file of connector profiles.
type profileFile struct {
	// Permissions has a profile for each type of source, and under it each type of destination.
	Permissions map[string]map[string]profile
	// CfnResourceProperties describes each type that a connector can name by its logical ID.
	CfnResourceProperties map[string]connectorEnd
}

// profile says what connects one type of resource to another.
type profile struct {
	Type       string
	Properties struct {
		// SourcePolicy is set if the grant is attached to the source, and not to the destination.
		SourcePolicy bool
		// AccessCategories has the grant for Read and for Write.
		AccessCategories map[string]any
	}
}

// connectorEnd says how to refer to a resource of one type.
type connectorEnd struct {
	// Inputs.Role is text if one property names the resource's role.
	Inputs struct{ Role any }
	// Outputs has its attributes, such as Arn.
	Outputs map[string]any
}

// profileKinds gives, for each of the translator's kinds of profile, the type that it generates.
var profileKinds = map[string]string{
	"AWS_IAM_ROLE_MANAGED_POLICY": "IAM::ManagedPolicy",
	"AWS_LAMBDA_PERMISSION":       "Lambda::Permission",
	"AWS_SNS_TOPIC_POLICY":        "SNS::TopicPolicy",
	"AWS_SQS_QUEUE_POLICY":        "SQS::QueuePolicy",
}

// attributeNames renames the attributes that an author calls something else.
var attributeNames = map[string]string{"Id": "ResourceId", "Url": "QueueUrl"}

// connectors reads a line for each type of end, and a line for each pair of types that can be connected.
func connectors(source fs.FS) (rows, error) {
	var file profileFile
	if err := readJSON(source, "model/connector_profiles/profiles.json", &file); err != nil {
		return nil, err
	}
	entries := map[string]map[string]any{}
	for resourceType, end := range file.CfnResourceProperties {
		entries[resourceType] = end.entry()
	}
	for from, destinations := range file.Permissions {
		for to, profile := range destinations {
			if profileKinds[profile.Type] == "" {
				return nil, fmt.Errorf("the profile from %s to %s is of the unknown kind %q", from, to, profile.Type)
			}
			entries[from+" "+to] = profile.entry()
		}
	}
	return encode(entries)
}

func (end connectorEnd) entry() map[string]any {
	entry := map[string]any{}
	for name, value := range end.Outputs {
		if renamed, ok := attributeNames[name]; ok {
			name = renamed
		}
		entry[name] = withBlanks(value)
	}
	if property, ok := end.Inputs.Role.(string); ok {
		entry["RoleProperty"] = property
	}
	return entry
}

func (p profile) entry() map[string]any {
	holder := "Destination"
	if p.Properties.SourcePolicy {
		holder = "Source"
	}
	return map[string]any{
		"Type":   profileKinds[p.Type],
		"Holder": holder,
		"Access": withBlanks(p.Properties.AccessCategories),
	}
}

// withBlanks copies decoded JSON, with a blank in place of each %{NAME}.
func withBlanks(value any) any {
	switch value := value.(type) {
	case map[string]any:
		copied := map[string]any{}
		for key, item := range value {
			copied[key] = withBlanks(item)
		}
		return copied
	case []any:
		copied := make([]any, len(value))
		for i, item := range value {
			copied[i] = withBlanks(item)
		}
		return copied
	case string:
		return textWithBlanks(value)
	}
	return value
}

var placeholder = regexp.MustCompile(`%\{([\w.]+)\}`)

// textWithBlanks gives a blank for a text that is one placeholder, such as %{Source.Arn}. For a text with more in it,
// such as %{Source.Arn}/*, it gives an Fn::Sub whose variables are blanks.
func textWithBlanks(text string) any {
	substituted := text
	variables := map[string]any{}
	for _, match := range placeholder.FindAllStringSubmatch(text, -1) {
		whole := match[0]
		name := match[1]
		blank := map[string]string{"Ref": name}
		if whole == text {
			return blank
		}
		variable := strings.ReplaceAll(name, ".", "")
		variables[variable] = blank
		substituted = strings.ReplaceAll(substituted, whole, "${"+variable+"}")
	}
	if !strings.Contains(substituted, "${") {
		return text
	}
	return map[string][]any{"Fn::Sub": {substituted, variables}}
}
