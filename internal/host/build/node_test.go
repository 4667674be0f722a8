package build

import (
	"strings"
	"testing"

	"github.com/cfn-gate/cfn-gate/dev/fixture"
	"github.com/cfn-gate/cfn-gate/internal/stacks/source"
)

func TestInstallCommand(t *testing.T) {
	const lock = `{"packages": {"node_modules/a": {"version": "2.0.0"}}}`
	const record = "node_modules/.package-lock.json"
	cases := []struct {
		why            string
		files          fixture.Files
		folder, starts string
	}{
		{"a workspace has its lock file above the app", fixture.Files{"package-lock.json": lock}, ".", "npm ci"},
		{"what is installed needs nothing", fixture.Files{"package-lock.json": lock, record: lock}, "", ""},
		{
			"npm ci would delete the user's node_modules",
			fixture.Files{"package-lock.json": lock, record: strings.Replace(lock, "2.0.0", "1.0.0", 1)},
			".", "npm install --no-save",
		},
		{"the nearest lock file counts", fixture.Files{"package-lock.json": lock, "app/pnpm-lock.yaml": "a"}, "app", "pnpm install --frozen-lockfile"},
		{"Yarn 1", fixture.Files{"yarn.lock": "# yarn lockfile v1\n"}, ".", "yarn install --frozen-lockfile"},
		{"later Yarn", fixture.Files{"yarn.lock": "\n__metadata:\n"}, ".", "yarn install --immutable"},
		{"no lock file is written", fixture.Files{"app/package.json": `{"dependencies": {"a": "1"}}`}, "app", "npm install --no-package-lock"},
		{"an app with no packages", fixture.Files{"app/package.json": `{}`}, "", ""},
	}
	for _, c := range cases {
		root := t.TempDir()
		fixture.WriteFiles(t, root, c.files)
		tree, err := source.Folder(root, func(string) bool { return true })
		if err != nil {
			t.Fatal(err)
		}
		folder, line := (&workspace{root: root, tree: tree}).installCommand("app")
		line = strings.TrimPrefix(line, "corepack ")
		if folder != c.folder || !strings.HasPrefix(line, c.starts) || (line == "") != (c.starts == "") {
			t.Errorf("%s: got %q in %q", c.why, line, folder)
		}
	}
}
