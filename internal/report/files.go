package report

import (
	"io"

	"github.com/cfn-gate/cfn-gate/internal/stacks"
)

// listedFile is one file of `cfn-gate stacks --files --format json`.
type listedFile struct {
	Path   string      `json:"path"`
	Role   stacks.Role `json:"role"`
	Reason string      `json:"reason"`
}

// WriteFiles writes the role of each file and the reason for it, as text or JSON.
func WriteFiles(w io.Writer, files []stacks.File, format string) error {
	listed := []listedFile{}
	rows := [][]string{{"FILE", "ROLE", "REASON"}}
	for _, file := range files {
		reason := reasonFor(file)
		listed = append(listed, listedFile{Path: file.Name, Role: file.Role, Reason: reason})
		rows = append(rows, []string{file.Name, string(file.Role), reason})
	}
	if format == "json" {
		return writeJSON(w, struct {
			Version int          `json:"version"`
			Files   []listedFile `json:"files"`
		}{Version: 1, Files: listed})
	}
	_, err := io.WriteString(w, columns(rows))
	return err
}

var reasons = map[stacks.Reason]string{
	stacks.Absent:              "it is a link that leads to no file",
	stacks.Ignored:             "the configuration ignores it",
	stacks.Vendored:            "it is in node_modules",
	stacks.OtherExtension:      "its extension is that of another kind of file",
	stacks.OtherContent:        "its content is that of no stack's file",
	stacks.IsConfiguration:     "it is the gate's own configuration",
	stacks.HasResources:        "it has a Resources section",
	stacks.NeedsRendering:      "it becomes a template when a build renders it",
	stacks.IsLFSPointer:        "it is a Git LFS pointer, which may stand for a template",
	stacks.OnlyResources:       "it holds only resources, which a script joins to others",
	stacks.OnlyHeader:          "it is the start of a template, with no resources",
	stacks.ResourcesInside:     "it holds resources below its top level",
	stacks.PartOfToolStack:     "a deploy tool takes it into a stack",
	stacks.HasParameterShape:   "it has the shape of a parameter file",
	stacks.IsFlatMap:           "it has plain keys and values, which count only if they are a template's parameters",
	stacks.HasUpdateStatements: "it has the statements of a stack policy",
}

func reasonFor(file stacks.File) string {
	switch file.Reason {
	case stacks.DeclaresStacks:
		return "it declares stacks for " + file.Tool
	case stacks.DeclaresNoStack:
		return "it is a file for " + file.Tool + ", and declares no stack"
	case stacks.UnreadableByTool:
		return "it seems to be a file for " + file.Tool + ", and cannot be read"
	case stacks.ReadByTool:
		return "it gives values to a stack of " + file.Tool
	case stacks.InAppFolder:
		return "it is in the folder of the app of " + file.App
	case stacks.NearApp:
		return "the app of " + file.App + " may read it"
	}
	return reasons[file.Reason]
}
