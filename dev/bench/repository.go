package main

import (
	"fmt"
	"maps"
	"os"

	"github.com/cfn-gate/cfn-gate/dev/fixture"
)

// repository times a change to 100 of 1,000 templates, each of 25 resources, and then the same with an export gone too.
func (b bench) repository() {
	const export = "Outputs: {Inbox: {Value: !Ref Inbox0, Export: {Name: inbox}}}\n"
	base, change := fixture.Files{}, fixture.Files{}
	for i := range 1000 {
		name, own := fmt.Sprintf("team%d/stack%d.yaml", i/20, i), fmt.Sprintf("Description: stack %d\n", i)
		if i%10 == 5 {
			own += "Outputs: {Shared: {Value: !ImportValue inbox}}\n"
		}
		if base[name] = own + fixture.Services(25, false); i%10 == 0 {
			change[name] = own + fixture.Services(25, true)
		}
	}
	const exporter = "team0/stack0.yaml"
	dropped := maps.Clone(change)
	base[exporter], change[exporter] = base[exporter]+export, change[exporter]+export

	temp := func() string {
		dir, err := os.MkdirTemp(b.dir, "repository")
		b.must(err)
		return dir
	}
	repo := fixture.NewRepo(b, temp())
	repo.Git("config", "uploadpack.allowAnySHA1InWant", "true")
	repo.Commit(base)
	fmt.Print("\n| 1,000 templates, 100 changed | Time | Memory | API calls |\n|---|---|---|---|\n")
	for _, c := range []struct {
		suffix string
		files  fixture.Files
	}{{"", change}, {", an export removed", dropped}} {
		pr := repo.OpenPullRequest(c.files, nil)
		local := command{name: "check", dir: repo.Dir, args: []string{b.gate, "check", "--base", pr.Base, "--head", pr.Merge}}
		fmt.Printf("| `check`%s | %s | 0 |\n", c.suffix, b.measure(5, local)[0])
		for _, depth := range []int{2, 1, 0} {
			const times = 3
			server, workspace, name := fixture.NewGitHub(repo), temp(), "no checkout"
			if depth > 0 {
				repo.Checkout(workspace, pr.Merge, depth)
				name = fmt.Sprint("depth ", depth)
			}
			env := append(server.RunnerEnv(workspace, temp(), "pull_request", pr.Merge, pr.Payload()), "INPUT_COMMENT=false")
			cost := b.measure(times, command{name: name, dir: workspace, args: []string{b.gate, "action"}, env: env})[0]
			fmt.Printf("| Action, %s | %s | %d |\n", name+c.suffix, cost, len(server.Calls(""))/times)
			server.Close()
		}
	}
}
