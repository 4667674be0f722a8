package deployed

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// This file undoes what `sam package` and `aws cloudformation package` write into a template.

// packagedKeys are where they write an address for a path.
var packagedKeys = []string{
	"CodeUri", "ContentUri", "DefinitionUri", "ImageUri", "SchemaUri", "Code", "Content", "TemplateURL", "Location",
	"BodyS3Location", "DefinitionS3Location", "CodeS3Location",
	"RequestMappingTemplateS3Location", "ResponseMappingTemplateS3Location",
	"SourceBundle", "ScriptLocation", "S3", "LicenseUrl", "ReadmeUrl", "ModulePackage", "SchemaHandlerPackage",
}

// impliedKeys are the properties that get an address even if the source leaves them out.
var impliedKeys = []string{"CodeUri", "ImageUri", "Code"}

// unpackage puts the source's paths in place of the addresses that they were uploaded to, and takes out what
// `sam build` adds. source is what the repository has in n's place, and parent is the key that both are under.
func (t *Template) unpackage(n, source *template.Node, parent string) *template.Node {
	switch {
	case n.Is(template.List) && source.Is(template.List) && len(n.Items) == len(source.Items):
		items := make([]*template.Node, len(n.Items))
		for i, item := range n.Items {
			items[i] = t.unpackage(item, source.Items[i], parent)
		}
		return template.NewList(n.Pos, items...)
	case n.Is(template.Map) && (source.Is(template.Map) || mayBeAdded(parent, source)):
		return t.unpackageMap(n, source, parent)
	}
	return n
}

// mayBeAdded reports whether a key is a map of a resource that the source lacks, and that the tools add if need be.
func mayBeAdded(key string, written *template.Node) bool {
	return written == nil && (key == "Metadata" || key == "Properties")
}

func (t *Template) unpackageMap(n, source *template.Node, parent string) *template.Node {
	written := source.Index()
	result := template.NewMap(n.Pos)
	for _, f := range n.Fields {
		v := t.unpackageField(f, written[f.Key], parent)
		isEmpty := v.Is(template.Map) && len(v.Fields) == 0
		if v == nil || isEmpty && mayBeAdded(f.Key, written[f.Key]) {
			continue
		}
		result.Fields = append(result.Fields, template.Field{Key: f.Key, Value: v})
	}
	return result
}

// unpackageField gives a field's value as it was before packaging, or nil if the field was not there.
func (t *Template) unpackageField(f template.Field, written *template.Node, parent string) *template.Node {
	inMetadata := parent == "Metadata"
	switch {
	case inMetadata && written == nil && isBuildMark(f.Key):
		return nil
	case inMetadata && written != nil && f.Key == "DockerContext": // The build makes this path absolute.
		return written
	case wasUploaded(f, written, parent):
		t.Packaged = true
		if parent == "Parameters" { // This is where AWS::Include has its Location.
			t.Included = true
		}
		return written
	}
	return t.unpackage(f.Value, written, f.Key)
}

// wasUploaded reports whether a field has an address where the source has a path, or implies one.
func wasUploaded(f template.Field, written *template.Node, parent string) bool {
	isPath := written.Is(template.Scalar) && !isAddress(written)
	isImplied := written == nil && parent == "Properties" && slices.Contains(impliedKeys, f.Key)
	return (isPath || isImplied) && slices.Contains(packagedKeys, f.Key) && isAddress(f.Value)
}

// isAddress reports whether a node names an object in S3 or an image in ECR, as a text or as a map.
func isAddress(n *template.Node) bool {
	if !n.Is(template.Scalar) {
		return cmp.Or(n.Get("Bucket"), n.Get("S3Bucket"), n.Get("ImageUri")).Is(template.Scalar)
	}
	isURL := strings.HasPrefix(n.Text, "s3://") || strings.HasPrefix(n.Text, "https://")
	return isURL || strings.Contains(n.Text, ".dkr.ecr.")
}
