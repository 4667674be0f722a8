package action

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/host/build"
	"github.com/cfn-gate/cfn-gate/internal/judge/plan"
)

// buildEvents are those under which a job runs the change's code anyway. Under others, such as pull_request_target,
// the job has the base's secrets and must not run it.
var buildEvents = []string{"pull_request", "merge_group", "push"}

// readBuildInputs has the plan build both sides, if the inputs ask for that.
func (s *step) readBuildInputs(in *plan.Input) error {
	asked := strings.ToLower(s.Input("build"))
	if !slices.Contains([]string{"", "true", "false"}, asked) {
		return fmt.Errorf("the input build must be true or false, and is %s", asked)
	}
	options := build.Options{CDK: asked == "true", Command: s.Input("build-command"), Output: s.Input("build-output")}
	options, err := options.Clean()
	if err != nil || !options.IsOn() {
		return err
	}
	event := s.Getenv("GITHUB_EVENT_NAME")
	switch {
	case !slices.Contains(buildEvents, event):
		return fmt.Errorf("a build runs the change's code, so it is allowed only under %s, and the event is %s",
			strings.Join(buildEvents, ", "), event)
	case in.Head.Generated != nil:
		return errors.New("the inputs base-dir and head-dir give what is built already, so they do not go with a build")
	case s.git == nil:
		return errors.New("a build needs the repository; add actions/checkout with fetch-depth: 2 before this step")
	}
	builder := &build.Builder{
		Options:  options,
		Git:      s.git,
		Env:      build.ForWorkflow(os.Environ(), s.Input("token")),
		CacheDir: build.DefaultCacheDir(),
	}
	builder.CheckedOut, _ = s.git.Resolve("HEAD")
	s.builds = true
	in.Build = func(request plan.BuildRequest) (plan.Built, error) { return builder.Build(s.ctx, request) }
	return nil
}
