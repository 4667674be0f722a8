package main

import (
	"fmt"
	"strings"
	"time"

	"github.com/cfn-gate/cfn-gate/dev/fixture"
)

// environment is a section of samconfig.toml. It takes the stage and the service's number.
const environment = `[%[1]s.deploy.parameters]
stack_name = "s%[2]d-%[1]s"
region = "eu-west-1"
parameter_overrides = "Stage=%[1]s"
`

// services gives a repository of SAM services, each with two environments, ten source files and ten JSON fixtures.
func services(count int) fixture.Files {
	files := fixture.Files{}
	for n := range count {
		dir := fmt.Sprintf("services/s%d/", n)
		files[dir+"template.yaml"] = service(n, "id")
		for _, stage := range []string{"test", "prod"} {
			files[dir+"samconfig.toml"] += fmt.Sprintf(environment, stage, n)
		}
		for i := range 10 {
			var rows []string
			for row := range 80 {
				rows = append(rows, fmt.Sprintf(`{"row": "%d.%d.%d"}`, n, i, row))
			}
			files[fmt.Sprint(dir, "fixtures/", i, ".json")] = "[" + strings.Join(rows, ", ") + "]\n"
			statement := fmt.Sprintf("console.log('service %d, file %d');\n", n, i)
			files[fmt.Sprint(dir, "src/", i, ".js")] = strings.Repeat(statement, 40)
		}
	}
	return files
}

func service(n int, key string) string {
	text := "Transform: AWS::Serverless-2016-10-31\nParameters: {Stage: {Type: String}}\nResources:\n" +
		"  Rows: {Type: AWS::Serverless::SimpleTable, Properties: {PrimaryKey: {Name: " + key + ", Type: String}}}\n"
	for i := range 10 {
		text += fmt.Sprintf("  Step%d: {Type: AWS::Serverless::Function, "+
			"Properties: {Runtime: nodejs22.x, Handler: s%d.run, CodeUri: src}}\n", i, n)
	}
	return text
}

// monorepo times a change to one service, beside git's own search of the same files.
func (b bench) monorepo() {
	fmt.Println()
	startTable("Services", "`git grep`", "`check --head HEAD`", "Times `git grep`",
		"`check` of the work tree", "Memory", "Times `git grep`")
	for _, count := range []int{250, 1000, 4000} {
		dir := b.newMonorepo(count)
		search := []string{"git", "grep", "-l", "Resources", "HEAD", "--", "*.yaml", "*.json", "*.toml"}
		costs := b.measure(*runs,
			command{name: "grep", dir: dir, args: search},
			command{name: "check", dir: dir, args: []string{b.gate, "check", "--base", "HEAD~"}},
			command{name: "commits", dir: dir, args: []string{b.gate, "check", "--base", "HEAD~", "--head", "HEAD"}},
		)
		grep := costs[0]
		workTree := costs[1]
		commits := costs[2]
		fmt.Printf("| %d | %.1f ms | %.1f ms | %.1f | %s | %.1f |\n", count, grep.milliseconds(),
			commits.milliseconds(), commits.timesAsLongAs(grep),
			workTree, workTree.timesAsLongAs(grep))
	}
}

// newMonorepo makes a repository of services, whose last commit changes one of them. It gives its folder.
func (b bench) newMonorepo(count int) string {
	repo := fixture.NewRepo(b, b.folder())
	repo.Git("config", "gc.auto", "0")
	repo.Commit(services(count))
	repo.Commit(fixture.Files{"services/s7/template.yaml": service(7, "other")})
	repo.Git("repack", "-adq")
	// Git reads again any file that is as new as its index, so the index is refreshed a second later.
	time.Sleep(time.Second)
	repo.Git("update-index", "--really-refresh")
	return repo.Dir
}
