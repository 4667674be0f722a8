package action

import (
	"fmt"
	"os"
	"path"
	"path/filepath"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/stacks/config"
)

// containerWorkspace is where the runner mounts the workspace for a Docker action.
const containerWorkspace = "/github/workspace"

// onHost turns a path that a workflow wrote for a Docker action's mounts into the runner's own.
func (s *step) onHost(text string) string {
	temp := s.Getenv("RUNNER_TEMP")
	if s.workspace == containerWorkspace || temp == "" {
		return text
	}
	folderOfMount := map[string]string{
		containerWorkspace:    s.workspace,
		"/github/runner_temp": temp,
		"/github/home":        filepath.Join(temp, "_github_home"),
		"/github/workflow":    filepath.Join(temp, "_github_workflow"),
	}
	for mount, folder := range folderOfMount {
		if text == mount || strings.HasPrefix(text, mount+"/") {
			return folder + strings.TrimPrefix(text, mount)
		}
	}
	return text
}

// relativeTo takes a folder off the start of an absolute path, and gives any other path back as it is.
// It compares folders and not their names, since git resolves links and the runner does not.
func relativeTo(folder, text string) string {
	want, err := os.Stat(folder)
	if err != nil || !filepath.IsAbs(text) {
		return text
	}
	rest := "."
	for dir := filepath.Clean(text); dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		info, err := os.Stat(dir)
		if err == nil && os.SameFile(want, info) {
			return rest
		}
		rest = path.Join(filepath.Base(dir), rest)
	}
	return text
}

// isBelow reports whether text is an absolute path that leads into a folder.
func isBelow(folder, text string) bool {
	return relativeTo(folder, text) != text
}

// pathInside gives the text of an input as a path relative to a folder, and refuses one that leaves it.
func (s *step) pathInside(folder, input, text string) (string, error) {
	if text == "" {
		return "", nil
	}
	name := relativeTo(folder, s.onHost(text))
	clean, ok := config.CleanPath(name)
	if !ok || filepath.IsAbs(name) {
		return "", fmt.Errorf("the input %s must be a path inside the repository, relative to its root, and is %s",
			input, text)
	}
	return clean, nil
}
