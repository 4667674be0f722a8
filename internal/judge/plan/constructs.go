package plan

import (
	"io/fs"
	"slices"
	"strconv"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge/audit"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
	"github.com/cfn-gate/cfn-gate/internal/stacks"
	"github.com/cfn-gate/cfn-gate/internal/stacks/tools"
)

// constructs lists the resources in a CDK stack's metadata. What cannot be read is left out, since it changes no
// verdict.
func (p *planner) constructs(side stacks.Side, s *tools.Stack) []audit.Construct {
	var constructs []audit.Construct
	// inRepository remembers what sourceFile gave for each path, since many constructs come from one file.
	inRepository := map[string]string{}
	for _, entry := range slices.Concat(s.Metadata.Entries(), readMetadataFile(side, s).Entries()) {
		construct := readConstruct(entry.Key, entry.Value)
		if construct.LogicalID == "" {
			continue
		}
		builtFrom := construct.Source.File
		file, isKnown := inRepository[builtFrom]
		if !isKnown {
			file = p.sourceFile(builtFrom)
			inRepository[builtFrom] = file
		}
		construct.Source.File = file
		if file == "" {
			construct.Source = template.Pos{}
		}
		constructs = append(constructs, construct)
	}
	return constructs
}

// readMetadataFile gives the metadata that a stack keeps in a file beside the manifest, or nil.
func readMetadataFile(side stacks.Side, s *tools.Stack) *template.Node {
	if s.MetadataFile == "" {
		return nil
	}
	file := template.File{FS: side.Templates(), Path: s.MetadataFile}
	data, err := file.Load()
	if err != nil {
		return nil
	}
	metadata, _ := template.Parse(s.MetadataFile, data)
	return metadata
}

// readConstruct reads the list of metadata that the CDK writes for one construct path.
func readConstruct(path string, metadata *template.Node) audit.Construct {
	construct := audit.Construct{Path: strings.TrimPrefix(path, "/")}
	for _, item := range metadata.Items {
		switch item.Get("type").Str() {
		case "aws:cdk:logicalId":
			construct.LogicalID = item.Get("data").Str()
		case "aws:cdk:creationStack":
			construct.Source = firstFrame(item.Get("data"))
		}
	}
	return construct
}

// firstFrame gives the first line of a stack trace that is the app's own, or none.
func firstFrame(frames *template.Node) template.Pos {
	if !frames.Is(template.List) {
		return template.Pos{}
	}
	for _, frame := range frames.Items {
		if pos, ok := parseAppFrame(frame.Str()); ok {
			return pos
		}
	}
	return template.Pos{}
}

// parseAppFrame reads a frame such as "new Data (/src/app.js:9:14)". It reports false for a frame that has no line,
// or that is in a library or in Node.js itself.
func parseAppFrame(frame string) (template.Pos, bool) {
	frame = strings.ReplaceAll(frame, `\`, "/")
	_, location, _ := strings.Cut(frame, " (")
	location = strings.TrimSuffix(location, ")")
	if strings.HasPrefix(location, "node:") || strings.Contains(location, "/node_modules/") {
		return template.Pos{}, false
	}

	// The parts are counted from the end, since a drive letter or a URL's scheme adds one at the start.
	parts := strings.Split(location, ":")
	if len(parts) < 3 {
		return template.Pos{}, false
	}
	parts = parts[len(parts)-3:]
	line, _ := strconv.ParseInt(parts[1], 10, 32)
	column, _ := strconv.ParseInt(parts[2], 10, 32)
	return template.Pos{File: parts[0], Line: int32(line), Col: int32(max(column, 0))}, line > 0
}

// sourceFile gives the longest ending of a path that is a file of the head, or "". The app may have been built
// anywhere, so "/home/ci/shop/lib/app.ts" may be the repository's "lib/app.ts".
func (p *planner) sourceFile(name string) string {
	for name != "" {
		if p.isSourceFile(name) {
			return name
		}
		_, name, _ = strings.Cut(name, "/")
	}
	return ""
}

func (p *planner) isSourceFile(name string) bool {
	if p.in.Head.Repository.ID(name) != "" {
		return true
	}
	if p.in.Sources == nil || !fs.ValidPath(name) {
		return false
	}
	info, err := fs.Stat(p.in.Sources, name)
	return err == nil && !info.IsDir()
}
