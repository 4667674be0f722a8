package source

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

// CheckOut writes a commit's files to a new folder, as a repository of its own that borrows this one's objects.
// This repository is not changed, and the copy has none of its hooks, settings or credentials.
func (g *Git) CheckOut(commit, dir string) error {
	if !g.Has(commit) {
		return fmt.Errorf("%s: %w", commit, ErrAbsent)
	}
	out, err := g.run("rev-parse", "--path-format=absolute", "--git-common-dir", "--show-object-format")
	if err != nil {
		return err
	}
	gitDir, format, _ := strings.Cut(strings.TrimSpace(out), "\n")
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return err
	}
	clone := &Git{Root: dir, command: g.commandIn(dir)}
	if _, err := clone.run("init", "--quiet", "--template=", "--object-format="+format); err != nil {
		return err
	}
	if err := borrowObjects(filepath.FromSlash(gitDir), filepath.Join(dir, ".git")); err != nil {
		return err
	}
	_, err = clone.run("-c", "core.hooksPath="+os.DevNull, "checkout", "--quiet", "--detach", commit)
	return err
}

// commandIn runs git in another repository. A hook's environment names this one, so those variables are left out.
func (g *Git) commandIn(dir string) func(args ...string) *exec.Cmd {
	return func(args ...string) *exec.Cmd {
		cmd := g.command(args...)
		cmd.Dir = dir
		cmd.Env = WithoutRepositoryVariables(cmd.Env)
		return cmd
	}
}

// WithoutRepositoryVariables gives an environment in which git goes by the folder that it runs in.
func WithoutRepositoryVariables(env []string) []string {
	names := []string{"GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE", "GIT_COMMON_DIR", "GIT_OBJECT_DIRECTORY"}
	return slices.DeleteFunc(slices.Clone(env), func(variable string) bool {
		name, _, _ := strings.Cut(variable, "=")
		return slices.Contains(names, name)
	})
}

// borrowObjects lets one repository read another's objects, and tells it where a shallow history ends.
func borrowObjects(from, to string) error {
	alternates := filepath.Join(to, "objects", "info", "alternates")
	if err := os.WriteFile(alternates, []byte(filepath.Join(from, "objects")+"\n"), 0o644); err != nil {
		return err
	}
	shallow, err := os.ReadFile(filepath.Join(from, "shallow"))
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(to, "shallow"), shallow, 0o644)
}
