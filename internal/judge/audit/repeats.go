package audit

import (
	"path"
	"path/filepath"

	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// refuseNewRepeats fails if the change gives a key a second, different value, which would hide the first.
// A repeated key that the base has too is already deployed as its last value.
func refuseNewRepeats(base, head *resolve.Stack) error {
	now := repeatsOf(head.Documents)
	if len(now) == 0 {
		return nil
	}
	old := append(repeatsOf(base.Documents), repeatsOf(unusedAtBase(base, head))...)
	return template.RefuseNewRepeats(old, now)
}

func repeatsOf(documents []*template.Node) []template.Repeat {
	var repeats []template.Repeat
	for _, document := range documents {
		repeats = append(repeats, template.Repeats(document)...)
	}
	return repeats
}

// unusedAtBase reads the base's revision of each file that only the head nests or includes.
func unusedAtBase(base, head *resolve.Stack) []*template.Node {
	if len(base.Templates) == 0 {
		return nil
	}
	seen := map[string]bool{}
	for _, file := range filesOf(base) {
		seen[file.Path] = true
	}
	var documents []*template.Node
	headFolder := path.Dir(head.Templates[0].File.Path)
	for _, file := range filesOf(head)[1:] {
		relative, _ := filepath.Rel(headFolder, file.Path) // Both are paths of one file system.
		old, inside := base.Templates[0].File.Beside(relative)
		if !inside || seen[old.Path] {
			continue
		}
		seen[old.Path] = true
		// A file that the base lacks, or cannot read, has no repeats.
		document := read(File{FS: old.FS, Path: old.Path}, template.ParseLastWins)
		documents = append(documents, document.value)
	}
	return documents
}

// filesOf lists a side's templates and includes, the root first.
func filesOf(side *resolve.Stack) []template.File {
	var files []template.File
	for _, t := range side.Templates {
		files = append(files, t.File)
		files = append(files, t.Includes...)
	}
	return files
}
