package action

import (
	"os"
	"path/filepath"
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/stacks/source"
)

// findCheckout opens the clone that holds the event's commit: the workspace, or one that
// actions/checkout's path input put inside it. It may give nil, and then the API serves.
func (s *step) findCheckout() *source.Git {
	const mostFolders = 2000 // nearest first, so that a large workspace costs little
	commits := []string{s.Getenv("GITHUB_SHA")}
	if pr := s.event.PullRequest; pr != nil {
		commits = append(commits, pr.Head.SHA, pr.Base.SHA)
	}
	folders := []string{s.workspace}
	for i := 0; i < min(len(folders), mostFolders); i++ {
		// A folder with no repository in it must not be taken for part of one above it.
		if _, err := os.Stat(filepath.Join(folders[i], ".git")); err == nil {
			if git, err := source.OpenGit(s.ctx, folders[i], source.GitOptions{InWorkflow: true}); err == nil {
				if slices.ContainsFunc(commits, git.Has) {
					return git
				}
				git.Close()
			}
		}
		entries, _ := os.ReadDir(folders[i]) // one that cannot be read holds no checkout to use
		for _, entry := range entries {
			if entry.IsDir() && entry.Name() != ".git" && entry.Name() != "node_modules" {
				folders = append(folders, filepath.Join(folders[i], entry.Name()))
			}
		}
	}
	return nil
}

// root is the folder of the repository's files.
func (s *step) root() string {
	if s.git != nil {
		return s.git.Root
	}
	return s.workspace
}
