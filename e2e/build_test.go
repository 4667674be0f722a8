//go:build unix

package e2e

import (
	"strings"
	"testing"
)

func TestTheActionBuildsOnlyWhereThatIsSafe(t *testing.T) {
	t.Parallel()
	const render = `test -z "$INPUT_TOKEN$GITHUB_OUTPUT" && mkdir -p out && cp db.md out/db.yaml`
	inputs := []string{"INPUT_BUILD-COMMAND=sh render.sh", "INPUT_BUILD-OUTPUT=out"}
	h := host(t, files{"render.sh": render, "db.md": database("a")})

	pr := h.OpenPullRequest(files{"db.md": database("b")}, nil)
	workspace := h.workspace(pr.Merge, 2)
	h.step(workspace, "pull_request", pr.Merge, pr.Payload(), inputs...).want(t, "fail; out/db.yaml: error data-loss Database")
	h.step(workspace, "pull_request_target", pr.Merge, pr.Payload(), inputs...).want(t, "error")

	pr = h.OpenPullRequest(files{"render.sh": "echo '::add-mask::a'; echo '##[error]b'; exit 1"}, nil)
	failed := h.step(h.workspace(pr.Merge, 2), "pull_request", pr.Merge, pr.Payload(), inputs...)
	failed.want(t, "error")
	showsLog := strings.Contains(failed.stdout, "add-mask")
	if !showsLog || strings.Contains(failed.stdout, "\n::add-mask") || strings.Contains(failed.stdout, "##[") {
		t.Errorf("the build's log must be shown, and stay text:\n%s", failed.stdout)
	}
}
