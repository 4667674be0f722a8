// Bench times cfn-gate as whole processes, side by side with other programs, and
// prints the tables of docs/measurements.md. Run it from the repository's root, on Linux or macOS.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/cfn-gate/cfn-gate/dev/fixture"
)

var (
	runs = flag.Int("runs", 21, "times to run each command; the median is reported")
	rain = flag.String("rain", "", "path of a rain binary to compare with")
	cdk  = flag.String("cdk", "",
		"folder whose node_modules has @aws-cdk/cloudformation-diff and yaml, to compare with")
)

type bench struct{ dir, gate string }

// Helper and Fatal let fixtures report to the program as they would to a test.
func (bench) Helper()           {}
func (bench) Fatal(args ...any) { log.Panic(args...) }

func (b bench) must(err error) {
	if err != nil {
		b.Fatal(err)
	}
}

func main() {
	flag.Parse()
	var b bench
	dir, err := os.MkdirTemp("", "cfn-gate-bench")
	b.must(err)
	defer func() { _ = os.RemoveAll(dir) }()
	b.dir = dir
	b.gate = b.build("cfn-gate", ".")
	b.peers()
	b.startUp()
	b.growth()
	b.repository()
	b.monorepo()
}

func (b bench) build(name, pkg string) string {
	path := filepath.Join(b.dir, name)
	cmd := exec.CommandContext(context.Background(), "go", "build", "-ldflags=-s -w", "-o", path, pkg)
	cmd.Env = append(os.Environ(), "CGO_ENABLED=0")
	cmd.Stderr = os.Stderr
	b.must(cmd.Run())
	return path
}

// folder makes a new, empty folder.
func (b bench) folder() string {
	dir, err := os.MkdirTemp(b.dir, "")
	b.must(err)
	return dir
}

// pair writes the two sides of a template, and gives their paths.
func (b bench) pair(shape fixture.Shape, resources int) []string {
	dir := b.folder()
	base := filepath.Join(dir, "base.yaml")
	head := filepath.Join(dir, "head.yaml")
	b.must(os.WriteFile(base, []byte(shape(resources, false)), 0o644))
	b.must(os.WriteFile(head, []byte(shape(resources, true)), 0o644))
	return []string{base, head}
}

type command struct {
	name, dir string
	args, env []string
}

type cost struct {
	time time.Duration
	mib  float64
}

func (c cost) milliseconds() float64 {
	return c.time.Seconds() * 1000
}

// timesAsLongAs gives the ratio of two times.
func (c cost) timesAsLongAs(other cost) float64 {
	return float64(c.time) / float64(other.time)
}

// String gives two cells of a table.
func (c cost) String() string {
	return fmt.Sprintf("%.1f ms | %.0f MiB", c.milliseconds(), c.mib)
}

// measure gives each command's median time and peak memory.
// It runs the commands in turn, again and again, so that a busy moment costs them all alike.
func (b bench) measure(times int, commands ...command) []cost {
	costs := make([]cost, len(commands))
	samples := make([][]time.Duration, len(commands))
	for range times {
		for i, c := range commands {
			once := b.run(c)
			samples[i] = append(samples[i], once.time)
			costs[i].mib = max(costs[i].mib, once.mib)
		}
	}
	for i := range costs {
		slices.Sort(samples[i])
		costs[i].time = samples[i][times/2]
	}
	return costs
}

// run runs a command once. It may pass or block, and any other status ends the benchmark.
func (b bench) run(c command) cost {
	cmd := exec.CommandContext(context.Background(), c.args[0], c.args[1:]...)
	cmd.Dir = c.dir
	cmd.Env = c.env
	start := time.Now()
	err := cmd.Run()
	elapsed := time.Since(start)
	if status := cmd.ProcessState.ExitCode(); status != 0 && status != 1 {
		b.Fatal(c.name, ": ", err)
	}
	return cost{time: elapsed, mib: peakMiB(cmd.ProcessState)}
}

// startTable prints the head of a Markdown table.
func startTable(columns ...string) {
	fmt.Println("| " + strings.Join(columns, " | ") + " |")
	fmt.Println(strings.Repeat("|---", len(columns)) + "|")
}

// onPair gives a command whose last two arguments are the sides of a template.
func onPair(name string, pair []string, args ...string) command {
	return command{name: name, args: slices.Concat(args, pair)}
}

func (b bench) diff(name string, pair []string) command {
	return onPair(name, pair, b.gate, "diff")
}

// peers times one diff, beside the other programs that compare templates.
func (b bench) peers() {
	pair := b.pair(fixture.Services, 500)
	floor := b.build("floor", "./dev/bench/floor")
	commands := []command{onPair("Only parsing both files", pair, floor), b.diff("cfn-gate", pair)}
	if *rain != "" {
		commands = append(commands, onPair("`rain diff`", pair, *rain, "diff"))
	}
	if *cdk != "" {
		node := onPair("`@aws-cdk/cloudformation-diff`", pair, "node", "dev/bench/cdk.js")
		node.env = append(os.Environ(), "NODE_PATH="+filepath.Join(*cdk, "node_modules"))
		commands = append(commands, node)
	}
	startTable("500 resources", "Time", "Memory", "Times the first")
	costs := b.measure(*runs, commands...)
	for i, c := range costs {
		fmt.Printf("| %s | %s | %.1f |\n", commands[i].name, c, c.timesAsLongAs(costs[0]))
	}
}

// startUp times a small diff, beside a program that does nothing.
func (b bench) startUp() {
	empty := command{name: "An empty Go program", args: []string{b.build("empty", "./dev/bench/empty")}}
	small := b.diff("cfn-gate, 5 resources", b.pair(fixture.Services, 5))
	costs := b.measure(*runs*3, empty, small)
	fmt.Println()
	startTable("Start-up", "Time", "Memory")
	fmt.Printf("| %s | %s |\n", empty.name, costs[0])
	fmt.Printf("| %s | %s |\n", small.name, costs[1])
}

// growth times each shape of template at two sizes.
func (b bench) growth() {
	shapes := []struct {
		name  string
		write fixture.Shape
	}{
		{"Services", fixture.Services},
		{"One chain of references", fixture.Chain},
		{"Two conditions a resource", fixture.Conditions},
	}
	fmt.Println()
	startTable("Shape", "500: time", "memory", "5,000: time", "memory", "Growth in time", "in memory")
	for _, shape := range shapes {
		costs := b.measure(*runs, b.diff("500", b.pair(shape.write, 500)), b.diff("5000", b.pair(shape.write, 5000)))
		small := costs[0]
		large := costs[1]
		fmt.Printf("| %s | %s | %s | %.1f | %.1f |\n",
			shape.name, small, large, large.timesAsLongAs(small), large.mib/small.mib)
	}
}
