package build

import (
	"context"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"time"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
	"github.com/cfn-gate/cfn-gate/internal/stacks"
	"github.com/cfn-gate/cfn-gate/internal/stacks/source"
)

// command is the user's own generator.
type command struct {
	line, output string
}

func (c command) name() string   { return "the command " + c.line }
func (c command) folder() string { return c.output }

func (c command) cacheKey([]string) []string {
	return []string{"command", c.line, c.output}
}

// isIn is false only for the base of a repository's first commit.
func (c command) isIn(tree *source.Tree) bool {
	return len(tree.Paths()) > 0
}

// longAgo is the time that an earlier build's files are given while the command runs. A tool such as make then
// writes them again, and one that it does not write stands out.
var longAgo = time.Date(2000, time.January, 1, 0, 0, 0, 0, time.UTC)

// generate counts only the files that this run writes. It deletes none.
func (c command) generate(ctx context.Context, w *workspace) (output, error) {
	before := modificationTimes(w, c.output)
	stamps := c.backdate(w, before)
	w.report("running the command")
	runErr := w.run(ctx, ".", c.line, w.env())
	var written []string
	for name, stamp := range modificationTimes(w, c.output) {
		if !stamp.Equal(stamps[name]) {
			written = append(written, name)
		} else if !stamp.Equal(before[name]) {
			_ = os.Chtimes(w.path(path.Join(c.output, name)), time.Time{}, before[name])
		}
	}
	if runErr != nil {
		return nil, runErr
	}
	if len(written) == 0 && len(w.tree.Under(c.output)) == 0 {
		return nil, fmt.Errorf("it writes no template to %s", c.output)
	}
	return readOutput(w.path(c.output), written)
}

// backdate gives longAgo to the output folder's files that git ignores, and gives the times that all now have.
// If the output folder is the whole repository, those files could be anything, and are left alone.
func (c command) backdate(w *workspace, times map[string]time.Time) map[string]time.Time {
	stamps := map[string]time.Time{}
	for name, stamp := range times {
		stamps[name] = stamp
		file := path.Join(c.output, name)
		if c.output != "." && w.tree.ID(file) == "" && os.Chtimes(w.path(file), time.Time{}, longAgo) == nil {
			stamps[name] = longAgo
		}
	}
	return stamps
}

// leftovers are the files that the work tree has in the output folder, and that were never committed.
func (c command) leftovers(tree, base *source.Tree) []string {
	if tree.Commit != "" || c.output == "." {
		return nil
	}
	var names []string
	for _, name := range tree.Under(c.output) {
		if base.ID(name) == "" {
			names = append(names, name)
		}
	}
	return names
}

// modificationTimes gives the time of each file of a folder that could be a template or a stack's setting.
func modificationTimes(w *workspace, folder string) map[string]time.Time {
	times := map[string]time.Time{}
	// The folder may be a link, or lie behind one, and the gate reads nothing outside the repository.
	if _, err := fs.Stat(source.Confined(w.root), folder); err != nil {
		return times
	}
	for name, info := range settingsIn(w.path(folder)) {
		times[name] = info.ModTime()
	}
	return times
}

// settingsIn lists the regular files below a folder that could be a template or a stack's setting.
// It follows no link, so it stays in the folder.
func settingsIn(dir string) map[string]fs.FileInfo {
	files := map[string]fs.FileInfo{}
	_ = filepath.WalkDir(dir, func(name string, entry fs.DirEntry, err error) error {
		if err != nil {
			return fs.SkipDir
		}
		if entry.IsDir() && name != dir && source.IsSkipped(entry.Name()) {
			return fs.SkipDir
		}
		relative, _ := filepath.Rel(dir, name)
		info, err := entry.Info()
		if err == nil && entry.Type().IsRegular() && stacks.IsSetting(filepath.ToSlash(relative)) {
			files[filepath.ToSlash(relative)] = info
		}
		return nil
	})
	return files
}

func readOutput(dir string, names []string) (output, error) {
	files := output{}
	for _, name := range names {
		data, err := template.File{FS: source.Confined(dir), Path: name, Name: name}.Load()
		if err != nil {
			return nil, err
		}
		files[name] = data
	}
	return files, nil
}
