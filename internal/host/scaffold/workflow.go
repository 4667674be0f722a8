package scaffold

import (
	"bytes"
	"cmp"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge/plan"
	"github.com/cfn-gate/cfn-gate/internal/stacks/source"
)

// Placeholder stands for the action's name until the user gives it.
const Placeholder = "<owner>/cfn-gate@v1"

// Build is how a job turns an app into templates. A CDK app has only its File, since the action builds it.
type Build struct {
	// File marks the app, Dir is its folder, and Install a command to run there first.
	File, Dir, Install string
	// Write is the command that writes the templates, but for its last word, the folder.
	Write string
}

// installers gives the command that installs an app's dependencies, by the first of these files that it has.
var installers = []struct{ file, command string }{
	{"package-lock.json", "npm ci"},
	{"pnpm-lock.yaml", "corepack enable && pnpm install --frozen-lockfile"},
	{"yarn.lock", "corepack enable && yarn install"},
	{"package.json", "npm install"},
	{"requirements.txt", "pip install -r requirements.txt"},
}

// plainPath matches a path that can go into a script and a workflow without quoting.
var plainPath = regexp.MustCompile(`^[A-Za-z0-9/._-]*$`)

// builds works out the commands of each app from the files beside it.
func builds(tree *source.Tree, apps []string) []Build {
	var all []Build
	for _, app := range apps {
		if plan.IsCDKApp(app) {
			all = append(all, Build{File: app})
			continue
		}
		if !plainPath.MatchString(app) {
			continue
		}
		dir := path.Dir(app)
		all = append(all, Build{File: app, Dir: dir, Install: installPrefix(tree, dir), Write: writeCommand(tree, app)})
	}
	return all
}

// installPrefix gives the start of a command line, such as "npm ci && ", or "" if there is nothing to install.
func installPrefix(tree *source.Tree, dir string) string {
	for _, installer := range installers {
		if tree.ID(path.Join(dir, installer.file)) != "" {
			return installer.command + " && "
		}
	}
	return ""
}

func writeCommand(tree *source.Tree, app string) string {
	manifest, _ := tree.Read(path.Join(path.Dir(app), "package.json"))
	if bytes.Contains(manifest, []byte(`"osls"`)) {
		return "npx --yes osls package --package"
	}
	return "npx --yes serverless package --package"
}

const workflowStart = `name: cfn-gate
on: [pull_request, merge_group] # no paths filter: a required check must always run
permissions:
  contents: read
  pull-requests: write # for the comment
  checks: write # for annotations past the first ten
jobs:
`

// jobStart takes the job's name.
const jobStart = `  %s:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
        with:
          fetch-depth: 2 # the base too, so that a verdict needs no API
`

// buildSteps follows jobStart, and has its words in braces replaced.
const buildSteps = `          persist-credentials: false
      - name: Build both sides # this runs the pull request's code, so never use pull_request_target
        run: |
          git worktree add "$RUNNER_TEMP/base" HEAD^1
          mkdir -p base.out
          if [ -e "$RUNNER_TEMP/base/{file}" ]; then ` +
	`(cd "$RUNNER_TEMP/base{folder}" && {command} "$GITHUB_WORKSPACE/base.out"); fi
          (cd "$GITHUB_WORKSPACE{folder}" && {command} "$GITHUB_WORKSPACE/head.out")
      - uses: {action}
        with:
          base-dir: base.out
          head-dir: head.out
`

// cdkSteps follows jobStart, and takes the action's name.
const cdkSteps = `          persist-credentials: false
      - uses: %s
        with:
          build: true # this runs the pull request's code, so never use pull_request_target
`

const onlyPlainTemplates = `        with:
          templates: "**/*.{yaml,yml,json,template,cfn,cf,toml,j2}"
`

// Workflow gives the workflow that makes cfn-gate a check that can be required. One job builds every CDK app, and also
// checks the templates that need no build. Each Serverless service has a job of its own.
// If there are only such jobs, plain adds one for the templates that need no build.
func Workflow(action string, apps []Build, plain bool) string {
	action = cmp.Or(action, Placeholder)
	if len(apps) == 0 {
		return workflowStart + plainJob("cfn-gate", action)
	}
	services := slices.DeleteFunc(slices.Clone(apps), func(app Build) bool { return plan.IsCDKApp(app.File) })
	hasCDKApp := len(services) < len(apps)
	var jobs []string
	if hasCDKApp {
		jobs = append(jobs, fmt.Sprintf(jobStart+cdkSteps, jobName(0), action))
	}
	for _, service := range services {
		jobs = append(jobs, buildJob(jobName(len(jobs)), action, service))
	}
	if plain && !hasCDKApp {
		jobs = append(jobs, plainJob("cfn-gate-templates", action)+onlyPlainTemplates)
	}
	return workflowStart + strings.Join(jobs, "")
}

func jobName(index int) string {
	if index == 0 {
		return "cfn-gate"
	}
	return "cfn-gate-" + strconv.Itoa(index+1)
}

func plainJob(name, action string) string {
	return fmt.Sprintf(jobStart, name) + "      - uses: " + action + "\n"
}

func buildJob(name, action string, app Build) string {
	folder := ""
	if app.Dir != "." {
		folder = "/" + app.Dir
	}
	words := strings.NewReplacer(
		"{file}", app.File,
		"{folder}", folder,
		"{command}", app.Install+app.Write,
		"{action}", action,
	)
	return fmt.Sprintf(jobStart, name) + words.Replace(buildSteps)
}
