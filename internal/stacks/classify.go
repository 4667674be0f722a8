package stacks

import (
	"bytes"
	"path"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/parameters"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
	"github.com/cfn-gate/cfn-gate/internal/stacks/config"
)

// Role is what a file is to the stacks of a repository.
type Role string

// The roles of a file.
const (
	Unrelated  Role = "unrelated"
	Template   Role = "template"
	Fragment   Role = "fragment"
	DeployFile Role = "deploy file"
	Values     Role = "values"
	Policy     Role = "policy"
	AppSource  Role = "app source"
)

// Reason is why a file has its role.
type Reason uint8

// The reasons for each role.
const (
	// Absent is for a path at which the revision has no file.
	Absent Reason = iota
	Ignored
	Vendored
	OtherExtension
	OtherContent
	DeclaresNoStack
	IsConfiguration

	HasResources
	NeedsRendering
	IsLFSPointer

	OnlyResources
	OnlyHeader
	// ResourcesInside is for a file that holds resources somewhere below its top level.
	ResourcesInside
	PartOfToolStack

	DeclaresStacks
	UnreadableByTool
	// ReadByTool is for a file, such as a group's settings, that a deploy file takes values from.
	ReadByTool

	HasParameterShape
	// IsFlatMap is for plain keys and values, which are parameters only if they fit a template.
	IsFlatMap

	HasUpdateStatements

	InAppFolder
	// NearApp is for a file that an app may or may not read.
	NearApp
)

// File is a file of one revision, with its role.
type File struct {
	Name   string
	Role   Role
	Reason Reason
	// Tool is the name of the deploy tool, for a deploy file.
	Tool string
	// App is the file that marks the app, for an app's source.
	App string
}

func (f File) holdsResources() bool {
	return f.Role == Template || f.Role == Fragment
}

// Classify gives a file its one role. A name or a word may pick the file to be parsed, but its structure decides.
func (r *Revision) Classify(name string) File {
	file := File{Name: name, Role: Unrelated}
	switch {
	case !r.has(name):
		file.Reason = Absent
	case r.isIgnored(name):
		file.Reason = Ignored
	case isVendored(name):
		file.Reason = Vendored
	case slices.Contains(config.Names, name):
		file.Reason = IsConfiguration
	default:
		file = r.classifyContent(name)
	}
	if file.Reason == OtherExtension || file.Reason == OtherContent || file.Reason == IsFlatMap {
		if source, isSource := r.classifySource(name); isSource {
			return source
		}
	}
	return file
}

func (r *Revision) classifyContent(name string) File {
	as := func(role Role, reason Reason) File { return File{Name: name, Role: role, Reason: reason} }
	if !IsSetting(name) && !mayHoldValues(name) && !r.isNamed(name) {
		return as(Unrelated, OtherExtension)
	}
	if r.declaresStacks(name) {
		return r.classifyDeployFile(name)
	}
	form := r.document(name).form
	switch {
	case r.parts[name] && form != template.Other:
		return as(Fragment, PartOfToolStack)
	case form == template.Whole:
		return as(Template, HasResources)
	case form == template.Rendered:
		return as(Template, NeedsRendering)
	case form == template.Pointer && isSearchedDocument(name):
		return as(Template, IsLFSPointer)
	case form == template.Fragment:
		return as(Fragment, OnlyResources)
	case form == template.Header:
		return as(Fragment, OnlyHeader)
	case r.readings[name] != nil:
		return r.classifyDeployFile(name)
	case !mayHoldValues(name):
		return as(Unrelated, OtherContent)
	}
	return as(r.classifyData(name))
}

func (r *Revision) classifyDeployFile(name string) File {
	reading := r.readings[name]
	file := File{Name: name, Role: DeployFile, Reason: DeclaresStacks, Tool: reading.Tool.Name}
	switch {
	case reading.Err != nil:
		file.Reason = UnreadableByTool
	case len(reading.Stacks) == 0:
		file.Role = Unrelated
		file.Reason = DeclaresNoStack
	}
	return file
}

// classifyData tells a policy, a parameter file and a file with resources inside it from any other data.
func (r *Revision) classifyData(name string) (Role, Reason) {
	data := r.document(name).data
	root, err := parameters.Parse(name, data)
	switch {
	case err != nil:
		return Unrelated, OtherContent
	case isStackPolicy(root):
		return Policy, HasUpdateStatements
	case bytes.Contains(data, []byte("::")) && hasResourceInside(root):
		return Fragment, ResourcesInside
	case hasParameterShape(root):
		return Values, HasParameterShape
	case len(r.readValues(name).All()) > 0:
		return Values, IsFlatMap
	}
	return Unrelated, OtherContent
}

// isStackPolicy reports whether a document has statements, and they are not an IAM policy's.
func isStackPolicy(root *template.Node) bool {
	return root.Get("Statement") != nil && !hasOnlyServiceActions(root)
}

// hasOnlyServiceActions reports whether a policy has actions, and each is a service's, as s3:GetObject is.
func hasOnlyServiceActions(policy *template.Node) bool {
	found := false
	for _, statement := range policy.Get("Statement").Each() {
		for _, action := range slices.Concat(statement.Get("Action").Each(), statement.Get("NotAction").Each()) {
			service, _, hasService := strings.Cut(action.Str(), ":")
			if !hasService || service != strings.ToLower(service) || service == "update" {
				return false
			}
			found = true
		}
	}
	return found
}

// isOtherPolicy reports whether a file that has the name of a stack policy is an IAM policy.
func (r *Revision) isOtherPolicy(name string) bool {
	if path.Base(name) == folderPolicy {
		return false
	}
	root, err := template.Parse(name, r.document(name).data)
	return err == nil && hasOnlyServiceActions(root)
}

func hasResourceInside(root *template.Node) bool {
	found := false
	root.Walk(func(n *template.Node) bool {
		kind := n.Get("Type").Str()
		isResourceType := strings.HasPrefix(kind, "AWS::") || strings.HasPrefix(kind, "Custom::")
		found = found || isResourceType && n.Get("Properties").Is(template.Map)
		return !found
	})
	return found
}

// hasParameterShape recognises the list of the AWS CLI, and the files of CodePipeline and rain.
func hasParameterShape(root *template.Node) bool {
	if root.Is(template.List) {
		return len(root.Items) > 0 && root.Items[0].Get("ParameterKey") != nil
	}
	if root.Get("StackPolicy", "Statement") != nil {
		return true
	}
	values := root.Get("Parameters")
	if values.Is(template.List) {
		return hasParameterShape(values)
	}
	isNested := func(f template.Field) bool { return f.Value.Is(template.Map) }
	return len(values.Entries()) > 0 && !slices.ContainsFunc(values.Entries(), isNested)
}
