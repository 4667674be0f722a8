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
	"time"

	"github.com/cfn-gate/cfn-gate/dev/fixture"
)

var (
	runs = flag.Int("runs", 21, "times to run each command; the median is reported")
	rain = flag.String("rain", "", "path of a rain binary to compare with")
	cdk  = flag.String("cdk", "", "folder whose node_modules has @aws-cdk/cloudformation-diff and yaml, to compare with")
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
	b.growth()
	b.repository()
	b.monorepo()
}

func (b bench) build(name, pkg string) string {
	path := filepath.Join(b.dir, name)
	cmd := exec.CommandContext(context.Background(), "go", "build", "-ldflags=-s -w", "-o", path, pkg)
	cmd.Env, cmd.Stderr = append(os.Environ(), "CGO_ENABLED=0"), os.Stderr
	b.must(cmd.Run())
	return path
}

// pair writes the two sides of a template, and gives their paths.
func (b bench) pair(shape fixture.Shape, resources int) []string {
	dir, err := os.MkdirTemp(b.dir, "pair")
	b.must(err)
	base, head := filepath.Join(dir, "base.yaml"), filepath.Join(dir, "head.yaml")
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

func (c cost) String() string { return fmt.Sprintf("%.1f ms | %.0f MiB", c.time.Seconds()*1000, c.mib) }

// measure runs the commands in turn, again and again, so that a busy moment costs them all alike.
func (b bench) measure(times int, commands ...command) []cost {
	costs, samples := make([]cost, len(commands)), make([][]time.Duration, len(commands))
	for range times {
		for i, c := range commands {
			cmd := exec.CommandContext(context.Background(), c.args[0], c.args[1:]...)
			cmd.Dir, cmd.Env = c.dir, c.env
			start := time.Now()
			err := cmd.Run()
			samples[i] = append(samples[i], time.Since(start))
			if code := cmd.ProcessState.ExitCode(); code != 0 && code != 1 {
				b.Fatal(c.name, ": ", err)
			}
			costs[i].mib = max(costs[i].mib, peakMiB(cmd.ProcessState))
		}
	}
	for i := range costs {
		slices.Sort(samples[i])
		costs[i].time = samples[i][times/2]
	}
	return costs
}

func (b bench) diff(name string, pair []string) command {
	return command{name: name, args: append([]string{b.gate, "diff"}, pair...)}
}

func (b bench) peers() {
	pair := b.pair(fixture.Services, 500)
	commands := []command{{name: "Only parsing both files", args: append([]string{b.build("floor", "./dev/bench/floor")}, pair...)}, b.diff("cfn-gate", pair)}
	if *rain != "" {
		commands = append(commands, command{name: "`rain diff`", args: append([]string{*rain, "diff"}, pair...)})
	}
	if *cdk != "" {
		commands = append(commands, command{name: "`@aws-cdk/cloudformation-diff`", args: append([]string{"node", "dev/bench/cdk.js"}, pair...),
			env: append(os.Environ(), "NODE_PATH="+filepath.Join(*cdk, "node_modules"))})
	}
	fmt.Print("| 500 resources | Time | Memory | Times the first |\n|---|---|---|---|\n")
	costs := b.measure(*runs, commands...)
	for i, c := range costs {
		fmt.Printf("| %s | %s | %.1f |\n", commands[i].name, c, float64(c.time)/float64(costs[0].time))
	}
	costs = b.measure(*runs*3, command{name: "empty", args: []string{b.build("empty", "./dev/bench/empty")}}, b.diff("small", b.pair(fixture.Services, 5)))
	fmt.Printf("\n| Start-up | Time | Memory |\n|---|---|---|\n| An empty Go program | %s |\n| cfn-gate, 5 resources | %s |\n", costs[0], costs[1])
}

func (b bench) growth() {
	fmt.Print("\n| Shape | 500: time | memory | 5,000: time | memory | Growth in time | in memory |\n|---|---|---|---|---|---|---|\n")
	for _, shape := range []struct {
		name  string
		write fixture.Shape
	}{{"Services", fixture.Services}, {"One chain of references", fixture.Chain}, {"Two conditions a resource", fixture.Conditions}} {
		c := b.measure(*runs, b.diff("500", b.pair(shape.write, 500)), b.diff("5000", b.pair(shape.write, 5000)))
		fmt.Printf("| %s | %s | %s | %.1f | %.1f |\n", shape.name, c[0], c[1], float64(c[1].time)/float64(c[0].time), c[1].mib/c[0].mib)
	}
}
