package tools

import (
	"cmp"
	"io/fs"
	"path"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/limit"
	"github.com/cfn-gate/cfn-gate/internal/read/parameters"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// CDK reads cloud assemblies. A Stage is a folder with a manifest of its own, which its parent's must name.
var CDK = &Tool{Name: "CDK", Generated: true, Retires: true, read: readAssembly, Declares: func(name string, text []byte) bool {
	return path.Base(name) == "manifest.json" && (has(text, "aws:cloudformation:stack") || has(text, "cdk:cloud-assembly") || has(text, "cdk:tree") || strings.Contains(name, "cdk.out/"))
}}

func readAssembly(r *reader, name string) ([]*Stack, error) {
	if dir := path.Dir(name); strings.HasPrefix(path.Base(dir), "assembly-") && r.exists(path.Join(path.Dir(dir), "manifest.json")) {
		return nil, nil
	}
	// The CDK leaves the templates of former stacks behind, and an asset may be anything.
	for _, file := range r.under(path.Dir(name)) {
		if strings.HasSuffix(file, ".template.json") && !strings.HasSuffix(file, ".nested.template.json") || strings.Contains("/"+file, "/asset.") {
			r.Parts = append(r.Parts, file)
		}
	}
	root, err := r.parse(name)
	if err != nil {
		return nil, err
	}
	room := limit.Includes
	return assemblyStacks(r, path.Dir(name), root, &room)
}

func assemblyStacks(r *reader, dir string, manifest *template.Node, room *int) ([]*Stack, error) {
	var stacks []*Stack
	for _, artifact := range manifest.Get("artifacts").Entries() {
		n, properties := artifact.Value, artifact.Value.Get("properties")
		switch n.Get("type").Str() {
		case "cdk:cloud-assembly":
			folder := properties.Get("directoryName").Str()
			if *room--; *room < 0 || !fs.ValidPath(folder) || folder == "." {
				return nil, template.Errorf(n.Pos, "the directoryName of %s must be a folder inside this one, and the Stages no more than the limit of %d", artifact.Key, limit.Includes)
			}
			stage, err := r.parseNamed(dir, path.Join(folder, "manifest.json"), n.Pos)
			if err != nil {
				return nil, err
			}
			more, err := assemblyStacks(r, path.Join(dir, folder), stage, room)
			if err != nil {
				return nil, err
			}
			stacks = append(stacks, more...)
		case "aws:cloudformation:stack":
			s, err := assemblyStack(r, dir, artifact.Key, n)
			if err != nil {
				return nil, err
			}
			stacks = append(stacks, s)
		}
	}
	return stacks, nil
}

func assemblyStack(r *reader, dir, id string, n *template.Node) (s *Stack, err error) {
	properties := n.Get("properties")
	s = &Stack{Pos: n.Pos, Part: cmp.Or(n.Get("displayName").Str(), id), Name: id, Values: &parameters.File{Omitted: parameters.NotKnown}}
	s.setName(properties.Get("stackName"))
	if place := n.Get("environment"); place != nil {
		s.Account, s.Region, _ = strings.Cut(strings.TrimPrefix(place.Text, "aws://"), "/")
		s.PlacePos = place.Pos
	}
	if s.Template, err = inside(dir, properties.Get("templateFile").Str(), n.Pos); err != nil {
		return nil, err
	} else if !r.exists(s.Template) {
		return nil, template.Errorf(n.Pos, "the templateFile of the stack %s does not exist", id)
	}
	if s.Metadata = n.Get("metadata"); n.Get("additionalMetadataFile") != nil {
		s.MetadataFile, _ = inside(dir, n.Get("additionalMetadataFile").Str(), n.Pos) // it only makes the report easier to read
		r.Parts = append(r.Parts, s.MetadataFile)
	}
	// Other values come from the command line or are the stack's previous ones.
	return s, s.Values.Add(properties.Get("parameters"))
}
