package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"sync"

	"github.com/spf13/pflag"

	"github.com/cfn-gate/cfn-gate/internal/host/build"
	"github.com/cfn-gate/cfn-gate/internal/judge/plan"
	"github.com/cfn-gate/cfn-gate/internal/report"
	"github.com/cfn-gate/cfn-gate/internal/stacks/source"
)

// buildFlags are the only way in which the command line lets a repository's code run.
type buildFlags struct {
	options build.Options
}

func (b *buildFlags) register(flags *pflag.FlagSet) {
	flags.BoolVar(&b.options.CDK, "build", false, "synthesize both sides of each CDK app that the change may touch")
	flags.StringVar(&b.options.Command, "build-command", "", "a shell `command` that generates templates, run on both sides")
	flags.StringVar(&b.options.Output, "build-output", "", "the `folder` that it writes to, from the repository's root")
}

// addTo has a plan build both sides, if the flags ask for that.
func (b *buildFlags) addTo(ctx context.Context, in *plan.Input, git *source.Git) error {
	options, err := b.options.Clean()
	if err != nil || !options.IsOn() {
		return err
	}
	if in.Head.Generated != nil {
		return errors.New("--base-dir and --head-dir give what is built already, so they do not go with a build")
	}
	builder := &build.Builder{Options: options, Git: git, Env: os.Environ(), CacheDir: build.DefaultCacheDir()}
	if isTerminal(os.Stderr) {
		builder.Progress = buildProgress(os.Stderr)
	}
	in.Build = func(request plan.BuildRequest) (plan.Built, error) { return builder.Build(ctx, request) }
	return nil
}

// buildProgress says on one line what each side is doing, and clears the line when both are done.
func buildProgress(w io.Writer) func(side, activity string) {
	var mu sync.Mutex
	activities := map[string]string{}
	return func(side, activity string) {
		mu.Lock()
		defer mu.Unlock()
		activities[side] = activity
		var parts []string
		for _, name := range []string{"base", "head"} {
			if activities[name] != "" {
				parts = append(parts, name+": "+report.Plain(activities[name]))
			}
		}
		// Wrapping is off while the line is written, so that a long one can still be cleared.
		_, _ = fmt.Fprint(w, "\r\x1b[K\x1b[?7l"+strings.Join(parts, "; ")+"\x1b[?7h")
	}
}
