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
	g.command = func(args ...string) *exec.Cmd { return gitCommand(ctx, g.Root, options, args) }
	g.untracked = sync.OnceValues(func() (string, error) {
		return g.run("ls-files", "-z", "--others", "--exclude-standard")
	})
	root, err := g.run("rev-parse", "--show-toplevel")
	if err != nil {
		return nil, err
	}
	g.Root = filepath.FromSlash(strings.TrimSuffix(root, "\n"))
	return g, nil
}

// gitCommand prepares a run of git that never prompts, takes no lock, and does not see the action's inputs.
func gitCommand(ctx context.Context, root string, options GitOptions, args []string) *exec.Cmd {
	isInput := func(variable string) bool { return strings.HasPrefix(variable, "INPUT_") }
	env := slices.DeleteFunc(os.Environ(), isInput)
	env = append(env, "GIT_TERMINAL_PROMPT=0", "GIT_OPTIONAL_LOCKS=0", "GIT_NO_REPLACE_OBJECTS=1", "LC_ALL=C")
	if options.InWorkflow {
		args = append([]string{"-c", "safe.directory=" + filepath.ToSlash(root)}, args...)
		env = append(env, "GIT_NO_LAZY_FETCH=1")
	}
	cmd := exec.CommandContext(ctx, "git", args...)
	cmd.Dir = root
	cmd.Env = env
	return cmd
}

// doublingBuilder grows by doubling, so that it is copied fewer times on its way to the size of a large listing.
type doublingBuilder struct{ strings.Builder }

func (b *doublingBuilder) Write(data []byte) (int, error) {
	b.Grow(len(data))
	return b.Builder.Write(data)
}

func (g *Git) run(args ...string) (string, error) {
	var stdout, stderr doublingBuilder
	cmd := g.command(args...)
	cmd.Stdout = &stdout
	cmd.Stderr = &stderr
	err := cmd.Run()
	if err == nil {
		return stdout.String(), nil
	}
	if stderr.Len() == 0 {
		return "", fmt.Errorf("git %s: %w", args[0], err)
	}
	cause, _, _ := strings.Cut(strings.TrimPrefix(stderr.String(), "fatal: "), "\n")
	return "", fmt.Errorf("git %s: %s", args[0], cause)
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
	likely := []string{
		"remotes/origin/HEAD", "remotes/origin/main", "remotes/origin/master",
		"heads/main", "heads/master", "heads/trunk",
	}
	args := []string{"for-each-ref", "--format=%(refname) %(symref)"}
	for _, ref := range likely {
		args = append(args, "refs/"+ref)
	}
	out, _ := g.run(args...)
	for _, ref := range likely {
		for line := range strings.Lines(out) {
			names := strings.Fields(line)
			if names[0] != "refs/"+ref {
				continue
			}
			// For origin/HEAD, the last name is the branch that it points to.
			branch := strings.TrimPrefix(names[len(names)-1], "refs/remotes/")
			return strings.TrimPrefix(branch, "refs/heads/"), true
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
	entries := make(map[string]Entry, count)
	paths := make([]string, 0, count)
	for record := range strings.SplitSeq(out, "\x00") {
		// A record is "MODE TYPE ID", a tab, and the path.
		about, name, ok := strings.Cut(record, "\t")
		if !ok {
			continue
		}
		mode, _, _ := strings.Cut(about, " ")
		id := about[strings.LastIndexByte(about, ' ')+1:]
		entries[name] = NewEntry(mode, id)
		paths = append(paths, name)
	}
	// This is git's own order, but a tree may be malformed.
	slices.Sort(paths)
	return entries, paths, err
}

// NewEntry makes an entry from git's mode and object name.
func NewEntry(mode, id string) Entry {
	return Entry{ID: id, Link: mode == "120000", Submodule: mode == "160000"}
}
