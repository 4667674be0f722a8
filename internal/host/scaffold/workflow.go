package scaffold

import (
	"bytes"
	"cmp"
	"fmt"
	"path"
	"strconv"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
	"github.com/cfn-gate/cfn-gate/internal/stacks/source"
)

// Placeholder stands for the action's name until the user gives it.
const Placeholder = "<owner>/cfn-gate@v1"

// Build is how a job turns an app into templates.
type Build struct {
	// File marks the app, Dir is its folder, and Install a command to run there first.
	File, Dir, Install string
	// Write is the command that writes the templates, but for its last word, the folder.
	Write string
}

// builds works out the commands of each app from the files beside it.
func builds(tree *source.Tree, apps []string) []Build {
	var all []Build
	for _, app := range apps {
		b := Build{File: app, Dir: path.Dir(app), Write: "npx --yes aws-cdk synth --quiet --output"}
		if path.Base(app) != "cdk.json" {
			b.Write = "npx --yes serverless package --package"
			if data, _ := tree.Read(path.Join(b.Dir, "package.json")); bytes.Contains(data, []byte(`"osls"`)) {
				b.Write = "npx --yes osls package --package"
			}
		}
		for _, install := range [][2]string{
			{"package-lock.json", "npm ci"}, {"pnpm-lock.yaml", "corepack enable && pnpm install --frozen-lockfile"}, {"yarn.lock", "corepack enable && yarn install"},
			{"package.json", "npm install"}, {"requirements.txt", "pip install -r requirements.txt"},
		} {
			if b.Install == "" && tree.ID(path.Join(b.Dir, install[0])) != "" {
				b.Install = install[1] + " && "
			}
		}
		// A folder's name goes into a script and a workflow, so only a plain one will do.
		if !strings.ContainsFunc(app, func(r rune) bool { return template.Alphanumeric(string(r)) == "" && !strings.ContainsRune("/._-", r) }) {
			all = append(all, b)
		}
	}
	return all
}

// Workflow gives the workflow that makes cfn-gate a check that can be required, with a job for each app to build.
// If there are such jobs, plain adds one for the templates that need no build.
func Workflow(action string, apps []Build, plain bool) string {
	action = cmp.Or(action, Placeholder)
	const start = `    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
        with:
          fetch-depth: 2 # the base too, so that a verdict needs no API
`
	var b strings.Builder
	b.WriteString(`name: cfn-gate
on: [pull_request, merge_group] # no paths filter: a required check must always run
permissions:
  contents: read
  pull-requests: write # for the comment
  checks: write # for annotations past the first ten
jobs:
`)
	for i, app := range apps {
		job := "cfn-gate"
		if i > 0 {
			job += "-" + strconv.Itoa(i+1)
		}
		fmt.Fprintf(&b, `  %s:
%s          persist-credentials: false
      - name: Build both sides # this runs the pull request's code, so never use pull_request_target
        run: |
          git worktree add "$RUNNER_TEMP/base" HEAD^1
          mkdir -p base.out
          if [ -e "$RUNNER_TEMP/base/%[7]s" ]; then (cd "$RUNNER_TEMP/base%[3]s" && %[4]s%[5]s "$GITHUB_WORKSPACE/base.out"); fi
          (cd "$GITHUB_WORKSPACE%[3]s" && %[4]s%[5]s "$GITHUB_WORKSPACE/head.out")
      - uses: %[6]s
        with:
          base-dir: base.out
          head-dir: head.out
`, job, start, strings.TrimSuffix("/"+app.Dir, "/."), app.Install, app.Write, action, app.File)
	}
	if len(apps) == 0 {
		b.WriteString("  cfn-gate:\n" + start + "      - uses: " + action + "\n")
	} else if plain {
		b.WriteString("  cfn-gate-templates:\n" + start + "      - uses: " + action + "\n        with:\n          templates: \"**/*.{yaml,yml,json,template,cfn,cf,toml,j2}\"\n")
	}
	return b.String()
}
