package e2e

import (
	"fmt"
	"strings"
	"testing"

	"github.com/cfn-gate/cfn-gate/dev/fixture"
)

func (h hosted) wantComments(why string, want ...string) {
	h.t.Helper()
	comments := h.Comments()
	if len(comments) != len(want) {
		h.t.Fatalf("%s: %d comments, want %d: %v", why, len(comments), len(want), comments)
	}
	for i, comment := range comments {
		if !strings.Contains(comment.GetBody(), want[i]) {
			h.t.Errorf("%s: comment %d lacks %q:\n%s", why, i, want[i], comment.GetBody())
		}
	}
}

func TestCommentAlways(t *testing.T) {
	t.Parallel()
	h := host(t, files{"db.yaml": database("a")})
	h.pull(files{"README": "a"}, "INPUT_COMMENT=always")
	h.wantComments("always", "cfn-gate")
	h.pull(files{"README": "b"}, "INPUT_COMMENT=true")
	h.wantComments("true, with nothing to say")
}

func TestAReplacementIsWorthACommentUnlessItIsRoutine(t *testing.T) {
	t.Parallel()
	version := func(id string) string { return "Resources:\n  " + id + ": {Type: AWS::Lambda::Version}\n" }
	h := host(t, files{"alarm.yaml": alarm("a"), "fn.yaml": version("A")})
	h.pull(files{"alarm.yaml": alarm("b")})
	h.wantComments("a replacement with no finding", "will be replaced")
	h.pull(files{"fn.yaml": version("B")})
	h.wantComments("a new version")
}

func TestAJobTouchesOnlyItsOwnComment(t *testing.T) {
	t.Parallel()
	h := host(t, files{"db.yaml": database("a")})
	h.AddComment(fixture.Bot, "<!-- cfn-gate -->\nfrom an earlier release")
	h.pull(files{"db.yaml": database("first")})
	h.wantComments("an earlier release's is taken over", "first")
	for _, place := range []string{"GITHUB_WORKFLOW", "GITHUB_JOB", "GITHUB_ACTION"} {
		h.pull(files{"README": "a"}, place+"=other")
		h.wantComments("another "+place+" passes", "first")
	}
}

func TestTheLegsOfAMatrixKeepACommentEach(t *testing.T) {
	t.Parallel()
	h := host(t, files{"app.ts": "a"})
	pr := h.OpenPullRequest(files{"app.ts": "b"}, nil)
	leg := func(run, name string) {
		workspace := h.workspace(pr.Merge, 2)
		write(t, workspace, files{"old/App.template.json": database("same"), "new/App.template.json": database(name)})
		h.step(workspace, "pull_request", pr.Merge, pr.Payload(), "INPUT_BASE-DIR=old", "INPUT_HEAD-DIR=new", "GITHUB_RUN_ID="+run)
	}
	leg("1", "north")
	leg("1", "same")
	leg("1", "south")
	h.wantComments("two legs block and one passes", "north", "south")
	leg("2", "east")
	leg("2", "same")
	h.wantComments("in the next run one blocks", "east")
}

func TestOnlyThePresentHeadChangesTheComment(t *testing.T) {
	t.Parallel()
	h := host(t, files{"db.yaml": database("a")})
	older := []fixture.PullRequest{h.OpenPullRequest(files{"README": "a"}, nil), h.OpenPullRequest(files{"db.yaml": database("older")}, nil)}
	h.pull(files{"db.yaml": database("present")})
	for _, pr := range older {
		h.step(h.workspace(pr.Merge, 2), "pull_request", pr.Merge, pr.Payload())
		h.wantComments("a late run", "present")
	}
	h.Intercept = failing("GET /pulls", 1, status(403))
	h.pull(files{"README": "b"})
	h.wantComments("the head cannot be read", "present")
}

func TestNotesLeaveRoomForTheFinding(t *testing.T) {
	t.Parallel()
	const stacks = 300
	folder := strings.Repeat("long_name/", 20)
	entry := "- {name: s%[1]d, template: app.yaml"
	change := files{"db.yaml": database("b"), config: "stacks:\n" + many(stacks, entry+", parameters: "+folder+"%[1]d.json}\n")}
	for i := range stacks {
		change[fmt.Sprintf("%s%d.json", folder, i)] = "[]"
	}
	h := host(t, files{"db.yaml": database("a"), "app.yaml": alarm("a"), config: "stacks:\n" + many(stacks, entry+"}\n")})
	pr := h.OpenPullRequest(change, nil)
	if j := h.step(h.workspace(pr.Merge, 2), "pull_request", pr.Merge, pr.Payload()); strings.Count(j.stdout, "notice: "+folder) != stacks {
		t.Fatalf("the log lacks the notes:\n%.2000s", j.stdout)
	}
	h.wantComments("many notes", "DBName")
}
