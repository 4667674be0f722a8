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

// constructs reads a CDK stack's metadata. What cannot be read is left out, since it changes no verdict.
func (p *planner) constructs(side stacks.Side, s *tools.Stack) []audit.Construct {
	entries := s.Metadata.Entries()
	if data, err := (template.File{FS: side.Templates(), Path: s.MetadataFile}).Load(); s.MetadataFile != "" && err == nil {
		more, _ := template.Parse(s.MetadataFile, data)
		entries = slices.Concat(entries, more.Entries())
	}
	var list []audit.Construct
	files := map[string]string{}
	for _, entry := range entries {
		c := audit.Construct{Path: strings.TrimPrefix(entry.Key, "/")}
		for _, item := range entry.Value.Items {
			switch item.Get("type").Str() {
			case "aws:cdk:logicalId":
				c.LogicalID = item.Get("data").Str()
			case "aws:cdk:creationStack":
				c.Source = firstFrame(item.Get("data"))
			}
		}
		if _, known := files[c.Source.File]; !known {
			files[c.Source.File] = p.sourceFile(c.Source.File)
		}
		if c.Source.File = files[c.Source.File]; c.Source.File == "" {
			c.Source = template.Pos{}
		}
		if c.LogicalID != "" {
			list = append(list, c)
		}
	}
	return list
}

// firstFrame finds the app's own line among frames such as "new Data (/src/app.js:9:14)".
func firstFrame(frames *template.Node) template.Pos {
	if !frames.Is(template.List) {
		return template.Pos{}
	}
	for _, frame := range frames.Items {
		_, place, _ := strings.Cut(strings.ReplaceAll(frame.Str(), `\`, "/"), " (")
		parts := strings.Split(strings.TrimSuffix(place, ")"), ":")
		if n := len(parts); n >= 3 && !strings.Contains(place, "/node_modules/") && parts[0] != "node" {
			line, _ := strconv.ParseInt(parts[n-2], 10, 32)
			column, _ := strconv.ParseInt(parts[n-1], 10, 32)
			if line > 0 {
				return template.Pos{File: parts[n-3], Line: int32(line), Col: int32(max(column, 0))}
			}
		}
	}
	return template.Pos{}
}

// sourceFile gives the longest ending of a path that is a file of the head, since the app may have been built anywhere.
func (p *planner) sourceFile(name string) string {
	for more := name != ""; more; _, name, more = strings.Cut(name, "/") {
		if p.in.Head.Repository.ID(name) != "" {
			return name
		} else if p.in.Sources != nil && fs.ValidPath(name) {
			if info, err := fs.Stat(p.in.Sources, name); err == nil && !info.IsDir() {
				return name
			}
		}
	}
	return ""
}
