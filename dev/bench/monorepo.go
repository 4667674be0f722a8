package main

import (
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/cfn-gate/cfn-gate/dev/fixture"
)

// services gives a repository of SAM services, each with two environments, ten source files and ten JSON fixtures.
func services(count int) fixture.Files {
	files := fixture.Files{}
	for n := range count {
		dir := fmt.Sprintf("services/s%d/", n)
		files[dir+"template.yaml"] = service(n, "id")
		for _, stage := range []string{"test", "prod"} {
			files[dir+"samconfig.toml"] += fmt.Sprintf("[%s.deploy.parameters]\nstack_name = \"s%d-%[1]s\"\nregion = \"eu-west-1\"\nparameter_overrides = \"Stage=%[1]s\"\n", stage, n)
		}
		for i := range 10 {
			var rows []string
			for row := range 80 {
				rows = append(rows, fmt.Sprintf(`{"row": "%d.%d.%d"}`, n, i, row))
			}
			files[fmt.Sprint(dir, "fixtures/", i, ".json")] = "[" + strings.Join(rows, ", ") + "]\n"
			files[fmt.Sprint(dir, "src/", i, ".js")] = strings.Repeat(fmt.Sprintf("console.log('service %d, file %d');\n", n, i), 40)
		}
	}
	return files
}

func service(n int, key string) string {
	text := "Transform: AWS::Serverless-2016-10-31\nParameters: {Stage: {Type: String}}\nResources:\n" +
		"  Rows: {Type: AWS::Serverless::SimpleTable, Properties: {PrimaryKey: {Name: " + key + ", Type: String}}}\n"
	for i := range 10 {
		text += fmt.Sprintf("  Step%d: {Type: AWS::Serverless::Function, Properties: {Runtime: nodejs22.x, Handler: s%d.run, CodeUri: src}}\n", i, n)
	}
	return text
}

// monorepo times a change to one service, beside git's own search of the same files.
func (b bench) monorepo() {
	fmt.Print("\n| Services | `git grep` | `check --head HEAD` | Times `git grep` | `check` of the work tree | Memory | Times `git grep` |\n|---|---|---|---|---|---|---|\n")
	for _, count := range []int{250, 1000, 4000} {
		dir, err := os.MkdirTemp(b.dir, "monorepo")
		b.must(err)
		repo := fixture.NewRepo(b, dir)
		repo.Git("config", "gc.auto", "0")
		repo.Commit(services(count))
		repo.Commit(fixture.Files{"services/s7/template.yaml": service(7, "other")})
		repo.Git("repack", "-adq")
		time.Sleep(time.Second) // git reads again any file that is as new as its index
		repo.Git("update-index", "--really-refresh")
		c := b.measure(*runs, command{name: "grep", dir: dir, args: []string{"git", "grep", "-l", "Resources", "HEAD", "--", "*.yaml", "*.json", "*.toml"}},
			command{name: "check", dir: dir, args: []string{b.gate, "check", "--base", "HEAD~"}},
			command{name: "commits", dir: dir, args: []string{b.gate, "check", "--base", "HEAD~", "--head", "HEAD"}})
		times := func(i int) float64 { return float64(c[i].time) / float64(c[0].time) }
		fmt.Printf("| %d | %.1f ms | %.1f ms | %.1f | %s | %.1f |\n", count, c[0].time.Seconds()*1000, c[2].time.Seconds()*1000, times(2), c[1], times(1))
	}
}
