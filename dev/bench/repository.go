package main

import (
	"fmt"
	"maps"

	"github.com/cfn-gate/cfn-gate/dev/fixture"
)

// repository times a change to 100 of 1,000 templates, each of 25 resources, and then the same with an export gone too.
func (b bench) repository() {
	base, edits := manyTemplates()
	const exporter = "team0/stack0.yaml"
	const export = "Outputs: {Inbox: {Value: !Ref Inbox0, Export: {Name: inbox}}}\n"
	base[exporter] += export
	editsKeepingExport := maps.Clone(edits)
	editsKeepingExport[exporter] += export

	repo := fixture.NewRepo(b, b.folder())
	repo.Git("config", "uploadpack.allowAnySHA1InWant", "true")
	repo.Commit(base)
	fmt.Println()
	startTable("1,000 templates, 100 changed", "Time", "Memory", "API calls")
	b.pullRequest(repo, editsKeepingExport, "")
	b.pullRequest(repo, edits, ", an export removed")
}

// manyTemplates gives 1,000 templates, of which a tenth import a value, and the edits to another tenth.
func manyTemplates() (base, edits fixture.Files) {
	base = fixture.Files{}
	edits = fixture.Files{}
	for i := range 1000 {
		name := fmt.Sprintf("team%d/stack%d.yaml", i/20, i)
		start := fmt.Sprintf("Description: stack %d\n", i)
		if i%10 == 5 {
			start += "Outputs: {Shared: {Value: !ImportValue inbox}}\n"
		}
		base[name] = start + fixture.Services(25, false)
		if i%10 == 0 {
			edits[name] = start + fixture.Services(25, true)
		}
	}
	return base, edits
}

// pullRequest prints a row for the command line, and one for the action with each kind of checkout.
func (b bench) pullRequest(repo *fixture.Repo, edits fixture.Files, suffix string) {
	pr := repo.OpenPullRequest(edits, nil)
	args := []string{b.gate, "check", "--base", pr.Base, "--head", pr.Merge}
	check := command{name: "check", dir: repo.Dir, args: args}
	fmt.Printf("| `check`%s | %s | 0 |\n", suffix, b.measure(5, check)[0])
	for _, depth := range []int{2, 1, 0} {
		const times = 3
		workspace := b.folder()
		name := "no checkout"
		if depth > 0 {
			repo.Checkout(workspace, pr.Merge, depth)
			name = fmt.Sprint("depth ", depth)
		}
		server := fixture.NewGitHub(repo)
		env := server.RunnerEnv(workspace, b.folder(), "pull_request", pr.Merge, pr.Payload())
		env = append(env, "INPUT_COMMENT=false")
		costs := b.measure(times, command{name: name, dir: workspace, args: []string{b.gate, "action"}, env: env})
		fmt.Printf("| Action, %s | %s | %d |\n", name+suffix, costs[0], len(server.Calls(""))/times)
		server.Close()
	}
}
