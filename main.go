// Command cfn-gate says what a CloudFormation update will do, and blocks it if
// the stack policy would deny it or data would be lost.
package main

import (
	"context"
	"os"
	"runtime/debug"

	"github.com/cfn-gate/cfn-gate/internal/host/cli"
)

// release is set by release builds, with -ldflags "-X main.release=v1.2.3".
var release string

// A run is short, so it collects garbage rarely, unless it nears the memory that docs/inputs.md promises.
const (
	gcPercent   = 400
	memoryLimit = 176 << 20
)

func main() {
	if os.Getenv("GOGC") == "" && os.Getenv("GOMEMLIMIT") == "" {
		debug.SetGCPercent(gcPercent)
		debug.SetMemoryLimit(memoryLimit)
	}
	process := cli.Process{
		Args:    os.Args[1:],
		Stdout:  os.Stdout,
		Stderr:  os.Stderr,
		Getenv:  os.Getenv,
		Release: release,
	}
	os.Exit(cli.Run(context.Background(), process))
}
