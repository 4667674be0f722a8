package build

import (
	"bytes"
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/stacks/source"
)

// workspace is the folder in which one side is built: the work tree itself, or a temporary copy of a commit.
type workspace struct {
	builder   *Builder
	side      string
	tree      *source.Tree
	isInPlace bool
	// root is the top of the side's files, and scratch a temporary folder outside it. Both are "" until it is open.
	root, scratch string
	// installed holds the folders whose packages have been installed.
	installed map[string]bool
}

func (b *Builder) workspace(side string, tree *source.Tree) *workspace {
	isWorkTree := tree.Commit == "" || tree.Commit == b.CheckedOut
	isInPlace := side == "head" && isWorkTree
	return &workspace{builder: b, side: side, tree: tree, isInPlace: isInPlace, installed: map[string]bool{}}
}

// open makes the side's files ready. A copy lies outside the repository, so that Node.js, which looks for packages in
// every folder above, never finds the head's.
func (w *workspace) open() error {
	if w.root != "" {
		return nil
	}
	if w.scratch == "" {
		scratch, err := os.MkdirTemp("", "cfn-gate-")
		if err != nil {
			return err
		}
		// Programs see the real path, as on macOS, where the temporary folder is behind a link.
		resolved, _ := filepath.EvalSymlinks(scratch)
		w.scratch = cmp.Or(resolved, scratch)
	}
	if w.isInPlace {
		w.root = w.builder.Git.Root
		return nil
	}
	w.report("copying")
	// Some apps name things after the repository's folder, so the copy has the same name.
	root := filepath.Join(w.scratch, "copy", filepath.Base(w.builder.Git.Root))
	if err := w.builder.Git.CheckOut(w.tree.Commit, root); err != nil {
		return fmt.Errorf("its commit cannot be checked out, as in a clone that is too shallow: %w", err)
	}
	w.root = root
	return nil
}

func (w *workspace) close() {
	if w.scratch != "" {
		_ = os.RemoveAll(w.scratch) // What is left is in the system's temporary folder.
	}
	w.report("")
}

func (w *workspace) report(activity string) {
	if w.builder.Progress != nil {
		w.builder.Progress(w.side, activity)
	}
}

// path gives the place on disk of a path of the side.
func (w *workspace) path(name string) string {
	return filepath.Join(w.root, filepath.FromSlash(name))
}

func (w *workspace) has(name string) bool {
	_, err := os.Stat(w.path(name))
	return err == nil
}

// searchPaths are the variables that list folders in which programs or their modules are looked for.
var searchPaths = []string{"PATH", "NODE_PATH", "PYTHONPATH"}

// env gives the environment of a build. In a copy, a search path must not lead to the head's sources.
func (w *workspace) env() []string {
	if w.isInPlace {
		return slices.Clone(w.builder.Env)
	}
	env := source.WithoutRepositoryVariables(w.builder.Env)
	for i, variable := range env {
		name, value, _ := strings.Cut(variable, "=")
		if slices.Contains(searchPaths, strings.ToUpper(name)) {
			env[i] = name + "=" + w.redirect(name, value)
		}
	}
	return env
}

// redirect points a search path's folders at the copy. Programs that only the work tree has, such as a virtual
// environment's Python, stay in reach, but its Node.js packages do not, since those link to its sources.
func (w *workspace) redirect(name, value string) string {
	var folders []string
	for _, folder := range filepath.SplitList(value) {
		relative, err := filepath.Rel(w.builder.Git.Root, folder)
		if err != nil || !filepath.IsLocal(relative) {
			folders = append(folders, folder)
			continue
		}
		folders = append(folders, filepath.Join(w.root, relative))
		if strings.EqualFold(name, "PATH") && !strings.Contains(relative, "node_modules") {
			folders = append(folders, folder)
		}
	}
	return strings.Join(folders, string(os.PathListSeparator))
}

// withoutOwnPath takes the workspace's own place out of a generated file, so that the sides do not differ in it.
func (w *workspace) withoutOwnPath(data []byte) []byte {
	root := filepath.ToSlash(w.root)
	// A root of one step, such as /app, may well be a part of a value.
	if strings.Count(root, "/") < 2 {
		return data
	}
	inJSON := strings.ReplaceAll(w.root, `\`, `\\`)
	data = bytes.ReplaceAll(data, []byte(inJSON), []byte(neutralRoot))
	return bytes.ReplaceAll(data, []byte(root), []byte(neutralRoot))
}

const neutralRoot = "/repository"
