package build

import (
	"bytes"
	"context"
	"encoding/json"
	"os"
	"os/exec"
	"path"
	"slices"
	"strings"
	"time"

	"github.com/cfn-gate/cfn-gate/internal/stacks/source"
)

// This file installs the packages of an app that runs on Node.js.

var (
	nodePrograms   = []string{"node", "npx", "npm", "pnpm", "yarn", "ts-node", "tsx", "tsc"}
	nodeExtensions = []string{".js", ".mjs", ".cjs", ".ts", ".mts", ".cts"}
)

func isNodeCommand(line string) bool {
	return slices.ContainsFunc(strings.Fields(line), func(word string) bool {
		word = strings.Trim(word, `"'`)
		return slices.Contains(nodePrograms, path.Base(word)) || slices.Contains(nodeExtensions, path.Ext(word))
	})
}

// lockFile is the file from which an app's packages are installed. In a workspace it is above the app.
type lockFile struct {
	folder, name string
}

func (l lockFile) path() string {
	return path.Join(l.folder, l.name)
}

var lockNames = []string{"pnpm-lock.yaml", "yarn.lock", "package-lock.json", "npm-shrinkwrap.json"}

// findLockFile finds the nearest lock file in a folder or above it. It gives the zero value if there is none.
func findLockFile(tree *source.Tree, folder string) lockFile {
	for _, above := range foldersUpFrom(folder) {
		for _, name := range lockNames {
			if tree.ID(path.Join(above, name)) != "" {
				return lockFile{folder: above, name: name}
			}
		}
	}
	return lockFile{}
}

// foldersUpFrom lists a folder, and each above it as far as the root.
func foldersUpFrom(folder string) []string {
	folders := []string{folder}
	for folder != "." {
		folder = path.Dir(folder)
		folders = append(folders, folder)
	}
	return folders
}

// install installs the packages of the app in a folder, unless they are there already. A copy always gets its own:
// the work tree's node_modules may link to the head's sources.
func (w *workspace) install(ctx context.Context, home string) error {
	folder, line := w.installCommand(home)
	if line == "" || w.installed[folder] {
		return nil
	}
	w.report("installing packages")
	err := w.run(ctx, folder, line, append(w.env(), "COREPACK_ENABLE_DOWNLOAD_PROMPT=0"))
	w.installed[folder] = err == nil
	return err
}

// installCommand gives what to run and where, or "" if nothing is needed. It never changes a lock file, and never
// removes a node_modules that is there. Tools such as ts-node are usually among the development packages.
func (w *workspace) installCommand(home string) (folder, line string) {
	const npmFlags = " --include=dev --prefer-offline --no-audit --no-fund"
	lock := findLockFile(w.tree, home)
	switch {
	case lock.name == "":
		folder = w.unlockedProject(home)
		if folder == "" {
			return "", ""
		}
		return folder, "npm install --no-package-lock" + npmFlags
	case w.isInstalled(lock):
		return "", ""
	case lock.name == "pnpm-lock.yaml":
		return lock.folder, program("pnpm") + " install --frozen-lockfile --prod=false --prefer-offline"
	case lock.name == "yarn.lock" && w.isModernYarn(lock):
		return lock.folder, program("yarn") + " install --immutable"
	case lock.name == "yarn.lock":
		return lock.folder, program("yarn") + " install --frozen-lockfile --production=false --prefer-offline"
	case w.has(path.Join(lock.folder, "node_modules")):
		return lock.folder, "npm install --no-save" + npmFlags
	}
	return lock.folder, "npm ci" + npmFlags
}

// program runs a package manager through Corepack if it is not installed.
func program(name string) string {
	if _, err := exec.LookPath(name); err != nil {
		return "corepack " + name
	}
	return name
}

func (w *workspace) isModernYarn(lock lockFile) bool {
	data, _ := w.tree.Read(lock.path())
	return bytes.Contains(data, []byte("\n__metadata:"))
}

// unlockedProject gives the folder of the project that an app with no lock file is in, if that has packages and none
// is installed. A workspace's root comes before its members.
func (w *workspace) unlockedProject(home string) string {
	found := ""
	for _, folder := range foldersUpFrom(home) {
		if w.has(path.Join(folder, "node_modules")) {
			return ""
		}
		var project struct {
			Dependencies    map[string]string `json:"dependencies"`
			DevDependencies map[string]string `json:"devDependencies"`
			Workspaces      json.RawMessage   `json:"workspaces"`
		}
		if readJSON(w.tree, path.Join(folder, "package.json"), &project) != nil {
			continue
		}
		hasPackages := len(project.Dependencies)+len(project.DevDependencies) > 0
		if project.Workspaces != nil || found == "" && hasPackages {
			found = folder
		}
	}
	return found
}

// installRecords are the files that npm, pnpm and both kinds of Yarn write at the end of an install.
var installRecords = []string{
	"node_modules/.package-lock.json", "node_modules/.modules.yaml",
	"node_modules/.yarn-integrity", "node_modules/.yarn-state.yml", ".yarn/install-state.gz",
}

// isInstalled reports whether the packages were installed since the lock file last changed.
// A node_modules with no record was put there in another way, and is used as it is.
func (w *workspace) isInstalled(lock lockFile) bool {
	lockInfo, err := os.Stat(w.path(lock.path()))
	if err != nil {
		return false
	}
	for _, name := range installRecords {
		record, err := os.Stat(w.path(path.Join(lock.folder, name)))
		if err == nil {
			// An install may write the lock file just after its record.
			const margin = 10 * time.Second
			return record.ModTime().Add(margin).After(lockInfo.ModTime()) && !w.npmRecordDiffers(lock, name)
		}
	}
	return w.has(path.Join(lock.folder, "node_modules"))
}

// npmRecordDiffers reports whether npm has installed another version of any package than the lock file has.
func (w *workspace) npmRecordDiffers(lock lockFile, record string) bool {
	type versions struct {
		Packages map[string]struct {
			Version  string `json:"version"`
			Optional bool   `json:"optional"`
		} `json:"packages"`
	}
	var wanted, installed versions
	files := source.Confined(w.root)
	if readJSON(files, lock.path(), &wanted) != nil || readJSON(files, path.Join(lock.folder, record), &installed) != nil {
		return false
	}
	for name, want := range wanted.Packages {
		isNeeded := strings.Contains(name, "node_modules/") && !want.Optional
		if isNeeded && installed.Packages[name].Version != want.Version {
			return true
		}
	}
	return false
}

// withLocalPrograms gives the environment with the programs of the app's packages on the PATH, as npx cdk has them.
func withLocalPrograms(w *workspace, home string) []string {
	env := w.env()
	var folders []string
	for _, folder := range foldersUpFrom(home) {
		folders = append(folders, w.path(path.Join(folder, "node_modules", ".bin")))
	}
	folders = append(folders, lookUp(env, "PATH"))
	return append(env, "PATH="+strings.Join(folders, string(os.PathListSeparator)))
}
