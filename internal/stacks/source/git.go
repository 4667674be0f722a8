package source

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/cfn-gate/cfn-gate/internal/read/limit"
)

// Git is a local repository. However many files are read, one process reads them.
type Git struct {
	// Root is the top of the work tree.
	Root    string
	command func(args ...string) *exec.Cmd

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
			args, env = append([]string{"-c", "safe.directory=" + g.Root}, args...), append(env, "GIT_NO_LAZY_FETCH=1")
		}
		cmd := exec.CommandContext(ctx, "git", args...)
		cmd.Dir, cmd.Env = g.Root, env
		return cmd
	}
	root, err := g.run("rev-parse", "--show-toplevel")
	if err != nil {
		return nil, err
	}
	g.Root = filepath.FromSlash(strings.TrimSuffix(root, "\n"))
	return g, nil
}

func (g *Git) run(args ...string) (string, error) {
	out, err := g.command(args...).Output()
	if exit := (*exec.ExitError)(nil); errors.As(err, &exit) && len(exit.Stderr) > 0 {
		cause, _, _ := strings.Cut(strings.TrimPrefix(string(exit.Stderr), "fatal: "), "\n")
		return "", fmt.Errorf("git %s: %s", args[0], cause)
	} else if err != nil {
		return "", fmt.Errorf("git %s: %w", args[0], err)
	}
	return string(out), nil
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

func (g *Git) list(commit string) (map[string]Entry, error) {
	out, err := g.run("ls-tree", "-r", "-z", "--full-tree", commit)
	entries := make(map[string]Entry, strings.Count(out, "\x00"))
	for record := range strings.SplitSeq(out, "\x00") {
		about, name, _ := strings.Cut(record, "\t")
		if fields := strings.Fields(about); len(fields) == 3 {
			entries[name] = NewEntry(fields[0], fields[2])
		}
	}
	return entries, err
}

// NewEntry makes an entry from git's mode and object name.
func NewEntry(mode, id string) Entry {
	return Entry{ID: id, Link: mode == "120000", Submodule: mode == "160000"}
}

// object reads an object, cut just past the limit on a file's size. It reports false if git lacks it.
func (g *Git) object(id string) ([]byte, bool) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.present != nil && !g.present[id] {
		return nil, false
	}
	data, err := g.ask(id)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		if g.stop(); g.present == nil {
			g.listPresent()
		}
	}
	return data, err == nil
}

// listPresent spares starting git again for each object that a partial clone lacks.
func (g *Git) listPresent() {
	out, _ := g.run("cat-file", "--batch-all-objects", "--unordered", "--batch-check=%(objectname)") // if this fails too, git is asked for nothing more
	g.present = map[string]bool{}
	for id := range strings.FieldsSeq(out) {
		g.present[id] = true
	}
}

func (g *Git) ask(id string) (data []byte, err error) {
	if g.batch == nil {
		cmd := g.command("cat-file", "--batch")
		requests, inErr := cmd.StdinPipe()
		replies, outErr := cmd.StdoutPipe()
		if err := errors.Join(inErr, outErr); err != nil {
			return nil, err
		} else if err := cmd.Start(); err != nil {
			return nil, err
		}
		g.batch, g.requests, g.replies = cmd, requests, bufio.NewReader(replies)
	}
	if _, err := io.WriteString(g.requests, id+"\n"); err != nil {
		return nil, err
	}
	header, err := g.replies.ReadBytes('\n')
	if err != nil {
		return nil, err
	}
	fields := bytes.Fields(header)
	if len(fields) != 3 {
		return nil, fs.ErrNotExist
	}
	size, err := strconv.Atoi(string(fields[2]))
	if err != nil {
		return nil, err
	}
	data = make([]byte, min(size, limit.FileBytes+1))
	if _, err := io.ReadFull(g.replies, data); err != nil {
		return nil, err
	}
	_, err = g.replies.Discard(size - len(data) + 1)
	return data, err
}

func (g *Git) stop() {
	if g.batch != nil {
		_ = g.requests.Close()
		_ = g.batch.Wait() // what it was asked for has been read, or has failed already
		g.batch = nil
	}
}

// Close ends the process that reads objects.
func (g *Git) Close() {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.stop()
}
