package source

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
)

// Git is a local repository. However many files are read, a few processes read them.
type Git struct {
	// Root is the top of the work tree.
	Root    string
	command func(args ...string) *exec.Cmd
	// untracked lists the files on disk that git neither has nor ignores.
	untracked func() (string, error)

	mu       sync.Mutex
	batch    *exec.Cmd
	requests io.WriteCloser
	replies  *bufio.Reader
	// present lists the objects of a partial clone, once git has ended over one that it may not fetch.
	present map[string]bool
}

// GitOptions say how to run git.
type GitOptions struct {
	// InWorkflow trusts the folder whoever owns it, as a container must, and keeps git from fetching what it lacks.
	InWorkflow bool
}

// OpenGit finds the repository that holds dir. Close it when done.
func OpenGit(ctx context.Context, dir string, options GitOptions) (*Git, error) {
	g := &Git{Root: dir}
	g.command = func(args ...string) *exec.Cmd {
		env := append(slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "INPUT_") }),
			"GIT_TERMINAL_PROMPT=0", "GIT_OPTIONAL_LOCKS=0", "GIT_NO_REPLACE_OBJECTS=1", "LC_ALL=C")
		if options.InWorkflow {
			args, env = append([]string{"-c", "safe.directory=" + filepath.ToSlash(g.Root)}, args...), append(env, "GIT_NO_LAZY_FETCH=1")
		}
		cmd := exec.CommandContext(ctx, "git", args...)
		cmd.Dir, cmd.Env = g.Root, env
		return cmd
	}
	g.untracked = sync.OnceValues(func() (string, error) { return g.run("ls-files", "-z", "--others", "--exclude-standard") })
	root, err := g.run("rev-parse", "--show-toplevel")
	if err != nil {
		return nil, err
	}
	g.Root = filepath.FromSlash(strings.TrimSuffix(root, "\n"))
	return g, nil
}

// doubling is a builder that is copied fewer times on its way to the size of a large listing.
type doubling struct{ strings.Builder }

func (d *doubling) Write(data []byte) (int, error) {
	d.Grow(len(data))
	return d.Builder.Write(data)
}

func (g *Git) run(args ...string) (string, error) {
	var out, complaint doubling
	cmd := g.command(args...)
	cmd.Stdout, cmd.Stderr = &out, &complaint
	if err := cmd.Run(); err != nil && complaint.Len() > 0 {
		cause, _, _ := strings.Cut(strings.TrimPrefix(complaint.String(), "fatal: "), "\n")
		return "", fmt.Errorf("git %s: %s", args[0], cause)
	} else if err != nil {
		return "", fmt.Errorf("git %s: %w", args[0], err)
	}
	return out.String(), nil
}

// Resolve gives the ID of the commit that a revision names.
func (g *Git) Resolve(revision string) (string, bool) {
	out, err := g.run("rev-parse", "--verify", "--quiet", "--end-of-options", revision+"^{commit}")
	out = strings.TrimSpace(out)
	return out, err == nil && IsObjectID(out)
}

// IsObjectID reports whether text is a whole SHA-1 or SHA-256 object name, and so safe as an argument or in an address.
func IsObjectID(text string) bool {
	return (len(text) == 40 || len(text) == 64) && strings.Trim(text, "0123456789abcdef") == ""
}

// MergeBase gives the common ancestor of two commits, if the history at hand has it.
func (g *Git) MergeBase(a, b string) (string, bool) {
	out, err := g.run("merge-base", "--end-of-options", a, b)
	return strings.TrimSpace(out), err == nil
}

// Has reports whether the clone holds a commit, given by its ID.
func (g *Git) Has(commit string) bool {
	if !IsObjectID(commit) {
		return false
	}
	_, ok := g.object(commit)
	return ok
}

// HasHistory reports whether the clone is known not to be shallow.
func (g *Git) HasHistory() bool {
	out, _ := g.run("rev-parse", "--is-shallow-repository")
	return strings.TrimSpace(out) == "false"
}

// DefaultBranch names the branch that changes are merged into, as far as the clone tells.
func (g *Git) DefaultBranch() (string, bool) {
	likely := []string{"remotes/origin/HEAD", "remotes/origin/main", "remotes/origin/master", "heads/main", "heads/master", "heads/trunk"}
	args := []string{"for-each-ref", "--format=%(refname) %(symref)"}
	for _, ref := range likely {
		args = append(args, "refs/"+ref)
	}
	out, _ := g.run(args...)
	for _, ref := range likely {
		for line := range strings.Lines(out) {
			if names := strings.Fields(line); names[0] == "refs/"+ref {
				return strings.TrimPrefix(strings.TrimPrefix(names[len(names)-1], "refs/remotes/"), "refs/heads/"), true
			}
		}
	}
	return "", false
}

// parents reads a commit itself, since a shallow clone's history hides them.
func (g *Git) parents(commit string) ([]string, bool) {
	data, ok := g.object(commit)
	header, _, _ := strings.Cut(string(data), "\n\n")
	var parents []string
	for line := range strings.Lines(header) {
		if parent, ok := strings.CutPrefix(strings.TrimSuffix(line, "\n"), "parent "); ok {
			parents = append(parents, parent)
		}
	}
	return parents, ok
}

// list gives a commit's files, and their paths in order.
func (g *Git) list(commit string) (map[string]Entry, []string, error) {
	out, err := g.run("ls-tree", "-r", "-z", "--full-tree", commit)
	count := strings.Count(out, "\x00")
	entries, paths := make(map[string]Entry, count), make([]string, 0, count)
	for record := range strings.SplitSeq(out, "\x00") {
		if about, name, ok := strings.Cut(record, "\t"); ok {
			mode, _, _ := strings.Cut(about, " ")
			entries[name], paths = NewEntry(mode, about[strings.LastIndexByte(about, ' ')+1:]), append(paths, name)
		}
	}
	slices.Sort(paths) // git's order is this one, but a tree may be malformed
	return entries, paths, err
}

// NewEntry makes an entry from git's mode and object name.
func NewEntry(mode, id string) Entry {
	return Entry{ID: id, Link: mode == "120000", Submodule: mode == "160000"}
}
