package deployed

import (
	"path"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// This file undoes what `sam build` writes into a resource, other than paths. The sources are in
// https://github.com/aws/aws-sam-cli: samcli/lib/build/bundler.py, and update_template in app_builder.py beside it.

// source is a resource as a revision of the repository has it, with that revision's Globals for functions.
type source struct {
	resource, globals *template.Node
}

// property gives a function's own property, or else the global one.
func (s source) property(keys ...string) *template.Node {
	own := s.resource.Get("Properties").Get(keys...)
	if own == nil && s.resource.Get("Type").Str() == "AWS::Serverless::Function" {
		return s.globals.Get(keys...)
	}
	return own
}

func (s source) usesEsbuild() bool {
	return s.resource.Get("Metadata", "BuildMethod").Str() == "esbuild"
}

const sourceMapsOption = "--enable-source-maps"

var (
	nodeOptions = []string{"Properties", "Environment", "Variables", "NODE_OPTIONS"}
	sourcemap   = []string{"Metadata", "BuildProperties", "Sourcemap"}
)

func (s source) enablesSourceMaps() bool {
	return slices.Contains(strings.Fields(s.property(nodeOptions[1:]...).Str()), sourceMapsOption)
}

// rewrite is a place in a resource that the build writes to.
type rewrite struct {
	path []string
	// writes reports whether a build of the source could leave this value there.
	writes func(s source, deployed *template.Node) bool
}

var rewrites = []rewrite{
	{[]string{"Properties", "Handler"}, shortensHandler},
	{nodeOptions, addsSourceMapsOption},
	{sourcemap, addsSourcemap},
	{[]string{"Metadata"}, evaluatesMetadata},
}

// shortensHandler knows that the bundle lies at the top of the package: src/app.handler becomes app.handler.
func shortensHandler(s source, deployed *template.Node) bool {
	handler := s.property("Handler").Str()
	return s.usesEsbuild() && handler != "" && deployed.Str() == path.Base(handler)
}

// addsSourceMapsOption knows that the option is joined to the function's own, after a space even if it has none.
func addsSourceMapsOption(s source, deployed *template.Node) bool {
	setting := s.resource.Get(sourcemap...)
	wanted := setting != nil && setting.Str() != "false"
	own := s.resource.Get(nodeOptions...)
	if !s.usesEsbuild() || !wanted || s.enablesSourceMaps() || own.Is(template.Map) {
		return false
	}
	return deployed.Str() == own.Str()+" "+sourceMapsOption
}

func addsSourcemap(s source, deployed *template.Node) bool {
	return s.usesEsbuild() && s.enablesSourceMaps() && s.resource.Get(sourcemap...) == nil && deployed.Str() == "true"
}

// evaluatesMetadata knows that a resource which is built gets its Metadata with the intrinsic functions worked out.
func evaluatesMetadata(s source, deployed *template.Node) bool {
	if deployed.Get("SamResourceId") == nil {
		return false
	}
	written := s.resource.Get("Metadata")
	for _, f := range deployed.Fields {
		if !isBuildMark(f.Key) && f.Key != "DockerContext" && !couldGive(written.Get(f.Key), f.Value) {
			return false
		}
	}
	return !slices.ContainsFunc(written.Entries(), func(f template.Field) bool { return deployed.Get(f.Key) == nil })
}

// isBuildMark reports whether a key of Metadata is one that the SAM CLI adds for itself
// (samcli/lib/samlib/resource_metadata_normalizer.py).
func isBuildMark(key string) bool {
	return key == "SamResourceId" || key == "SamNormalized" || key == "SkipBuild"
}

// couldGive reports whether a node is another, but for the value of each intrinsic function in that other.
func couldGive(written, evaluated *template.Node) bool {
	if name, _ := written.Call(); name != "" {
		stillCalled, _ := evaluated.Call()
		return stillCalled == "" || template.Equal(written, evaluated)
	}
	switch {
	case written.Is(template.List) && evaluated.Is(template.List):
		return slices.EqualFunc(written.Items, evaluated.Items, couldGive)
	case written.Is(template.Map) && evaluated.Is(template.Map):
		values := evaluated.Index()
		return len(written.Fields) == len(values) && !slices.ContainsFunc(written.Fields, func(f template.Field) bool {
			return !couldGive(f.Value, values[f.Key])
		})
	}
	return template.Equal(written, evaluated)
}

// unbuild writes each resource as it was before the build. revisions are as the sources of [Read].
func unbuild(root *template.Node, revisions []*template.Node) *template.Node {
	sources := map[string][]source{}
	for _, revision := range revisions {
		globals := revision.Get("Globals", "Function")
		for _, f := range revision.Get("Resources").Entries() {
			sources[f.Key] = append(sources[f.Key], source{resource: f.Value, globals: globals})
		}
	}
	resources := root.Get("Resources")
	if resources == nil {
		return root
	}
	unbuilt := template.NewMap(resources.Pos, resources.Fields...)
	for i, f := range unbuilt.Fields {
		for _, r := range rewrites {
			unbuilt.Fields[i].Value = r.undo(unbuilt.Fields[i].Value, sources[f.Key])
		}
	}
	return root.With("Resources", unbuilt)
}

// undo puts back what the first source that explains the deployed value has in its place.
func (r rewrite) undo(resource *template.Node, sources []source) *template.Node {
	deployed := resource.Get(r.path...)
	if deployed == nil {
		return resource
	}
	for _, s := range sources {
		if template.Equal(deployed, s.resource.Get(r.path...)) {
			return resource
		}
		if r.writes(s, deployed) {
			return withWritten(resource, s.resource, r.path)
		}
	}
	return resource
}

// withWritten gives n with what written has at a path. A map that was made only to hold the deployed value goes too.
func withWritten(n, written *template.Node, path []string) *template.Node {
	if len(path) == 0 {
		return written
	}
	key := path[0]
	n = n.With(key, withWritten(n.Get(key), written.Get(key), path[1:]))
	if written == nil && len(n.Fields) == 0 {
		return nil
	}
	return n
}
