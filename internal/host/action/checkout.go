package action

import (
	"os"
	"path/filepath"
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/stacks/source"
)

// findCheckout opens the clone that has the event's commit: the workspace, or one that
// actions/checkout's path input put inside it. It may give nil, and then the API serves.
func (s *step) findCheckout() *source.Git {
	commits := []string{s.Getenv("GITHUB_SHA")}
	if pr := s.event.PullRequest; pr != nil {
		commits = append(commits, pr.Head.SHA, pr.Base.SHA)
	}
	// The nearest folders are searched first, so that a large workspace costs little.
	const maxFolders = 2000
	queue := []string{s.workspace}
	for i := 0; i < min(len(queue), maxFolders); i++ {
		git := s.openCloneWithAny(queue[i], commits)
		if git != nil {
			return git
		}
		queue = append(queue, subfolders(queue[i])...)
	}
	return nil
}

// openCloneWithAny opens a folder if it is the root of a clone that has one of the commits. Otherwise it gives nil.
func (s *step) openCloneWithAny(folder string, commits []string) *source.Git {
	// A folder with no repository in it must not be taken for part of one above it.
	if _, err := os.Stat(filepath.Join(folder, ".git")); err != nil {
		return nil
	}
	git, err := source.OpenGit(s.ctx, folder, source.GitOptions{InWorkflow: true})
	if err != nil {
		return nil
	}
	if !slices.ContainsFunc(commits, git.Has) {
		git.Close()
		return nil
	}
	return git
}

// subfolders lists the folders in a folder that may contain a checkout. One that cannot be read has none.
func subfolders(folder string) []string {
	entries, _ := os.ReadDir(folder)
	var folders []string
	for _, entry := range entries {
		if entry.IsDir() && entry.Name() != ".git" && entry.Name() != "node_modules" {
			folders = append(folders, filepath.Join(folder, entry.Name()))
		}
	}
	return folders
}

// root is the folder of the repository's files.
func (s *step) root() string {
	if s.git != nil {
		return s.git.Root
	}
	return s.workspace
}
