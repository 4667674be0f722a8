package e2e

import (
	"bytes"
	"fmt"
	"net/http"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/extension"
	"github.com/yuin/goldmark/renderer/html"

	"github.com/cfn-gate/cfn-gate/dev/fixture"
)

func TestOneCommentIsKeptUpToDate(t *testing.T) {
	t.Parallel()
	h := host(t, files{"db.yaml": database("a")})
	const impostor = "<!-- cfn-gate -->\nAll is well."
	for range 120 { // more than a page
		h.AddComment("someone", impostor)
	}
	own := func() []string {
		var bodies []string
		for _, c := range h.Comments() {
			if c.GetUser().GetLogin() == fixture.Bot {
				bodies = append(bodies, c.GetBody())
			} else if c.GetBody() != impostor {
				t.Errorf("someone else's comment was edited: %s", c.GetBody())
			}
		}
		return bodies
	}
	for _, step := range []struct {
		template, input, says string
		comments              int
	}{
		{database("a") + "      Iops: 1\n", "", "", 0},
		{database("b"), "INPUT_COMMENT=false", "", 0},
		{database("first"), "", "first", 1},
		{database("second"), "", "second", 1},
		{database("a") + "      Iops: 2\n", "", "", 0},
		{database("third"), "", "third", 1},
		{database("third"), "INPUT_STACK=db*", "third", 2},
	} {
		h.pull(files{"db.yaml": step.template}, step.input)
		if bodies := own(); len(bodies) != step.comments || step.comments > 0 && !strings.Contains(bodies[0], step.says) {
			t.Fatalf("want %d comments that say %q, got %q", step.comments, step.says, bodies)
		}
	}
	if n := len(h.Comments()); n != 122 {
		t.Errorf("%d comments are left", n)
	}
}

func TestLargeReportsKeepToThePlatformsSizes(t *testing.T) {
	t.Parallel()
	stores := func(name string, n int) string {
		return "Resources:\n" + many(n, "  Bucket%[1]d: {Type: AWS::S3::Bucket, Properties: {BucketName: "+name+"%[1]d}}\n") +
			many(12, "  Queue%[1]d: {Type: AWS::SQS::Queue, Properties: {QueueName: "+name+"%[1]d}}\n")
	}
	for _, n := range []int{120, 3000} {
		h := host(t, files{"a.yaml": stores("a", n), "a.policy.json": denyReplace})
		j := h.pull(files{"a.yaml": stores("b", n)})
		if len(j.annotations) != 10 || !strings.Contains(j.annotations[0].message, "[data-loss]") || !strings.Contains(j.annotations[0].message, "[policy-denied]") {
			t.Errorf("want ten annotations, each with all of a resource's findings: %d, %+v", len(j.annotations), j.annotations[0])
		}
		if got, want := len(h.Annotations()), min(n+12-10, 1000); got != want || len(h.Calls("POST /check-runs")) != 1 {
			t.Errorf("the check run has %d annotations, want %d", got, want)
		}
		if comments := h.Comments(); len(comments) != 1 || !regexp.MustCompile(`\d+ more findings left out`).MatchString(comments[0].GetBody()) {
			t.Errorf("want one comment that counts what it leaves out, got %d", len(comments))
		}
		if cut := strings.Contains(j.summary, "left out"); cut != (n == 3000) {
			t.Errorf("with %d buckets, the summary is cut: %t", n, cut)
		}
	}
}

func TestAReadOnlyTokenLosesOnlyTheCommentAndTheCheckRun(t *testing.T) {
	t.Parallel()
	h := host(t, files{"a.yaml": "Resources:\n" + many(15, "  Bucket%d: {Type: AWS::S3::Bucket}\n")})
	h.ReadOnly = true
	j := h.pull(files{"a.yaml": alarm("a")})
	if j.exit != 1 || len(j.annotations) != 10 || !strings.Contains(j.summary, "Bucket14") || !strings.Contains(j.stdout, "usual for forks") || len(h.Calls("POST /issues")) != 1 {
		t.Errorf("exit %d, %d annotations, calls %q\n%s", j.exit, len(j.annotations), h.Calls("POST"), j.stdout)
	}
}

// failing answers the first calls that start with a text in another way.
func failing(call string, times int, answer http.HandlerFunc) func(http.ResponseWriter, *http.Request) bool {
	var mu sync.Mutex
	method, path, _ := strings.Cut(call, " ")
	return func(w http.ResponseWriter, r *http.Request) bool {
		mu.Lock()
		fails := r.Method == method && strings.Contains(r.URL.Path, path) && times > 0
		if fails {
			times--
		}
		mu.Unlock()
		if fails {
			answer(w, r)
		}
		return fails
	}
}

func status(code int, headers ...string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		for pair := range slices.Chunk(headers, 2) {
			w.Header().Set(pair[0], pair[1])
		}
		http.Error(w, `{"message": "no"}`, code)
	}
}

func stall(w http.ResponseWriter, r *http.Request) {
	_, _ = w.Write([]byte("Resources:"))
	_ = http.NewResponseController(w).Flush()
	<-r.Context().Done()
}

func TestFaultsOfTheAPI(t *testing.T) {
	t.Parallel()
	const always, blocked = 1000, "fail; db.yaml: error data-loss Database"
	for name, c := range map[string]struct {
		call            string
		times           int
		answer          http.HandlerFunc
		want            string
		calls, comments int
	}{
		"a passing 500 is retried":             {"GET /git/trees", 2, status(500), blocked, 4, 1},
		"so is a 429":                          {"GET /git/blobs", 1, status(429, "Retry-After", "1"), blocked, 2, 1},
		"so is a rate limit's 403":             {"GET /git/blobs", 1, status(403, "X-RateLimit-Remaining", "0", "X-RateLimit-Reset", "1"), blocked, 2, 1},
		"so is a reply that stalls":            {"GET /git/blobs", 1, stall, blocked, 2, 1},
		"a lasting fault is no pass":           {"GET /git/blobs", always, status(502), "error", 4, 1},
		"a long rate limit is not waited for":  {"GET /git/trees", always, status(429, "Retry-After", "3600"), "error", 1, 0},
		"a plain 403 is not retried":           {"GET /git/trees", always, status(403), "error", 1, 1},
		"a failed comment leaves the verdict":  {"POST /issues", always, status(500), blocked, 2, 0},
		"a stalled listing leaves the verdict": {"GET /issues", always, stall, blocked, 4, 0},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			h := host(t, files{"db.yaml": database("a")})
			h.Intercept = failing(c.call, c.times, c.answer)
			h.pull(files{"db.yaml": database("b")}, "CFN_GATE_API_TIMEOUT=2s").want(t, c.want)
			if calls, comments := len(h.Calls(c.call)), len(h.Comments()); calls != c.calls || comments != c.comments {
				t.Errorf("%d calls and %d comments, want %d and %d", calls, comments, c.calls, c.comments)
			}
		})
	}
}

func TestACommentThatGotThroughIsNotRepeated(t *testing.T) {
	t.Parallel()
	h := host(t, files{"db.yaml": database("a")})
	h.Intercept = failing("POST /issues", 1, func(w http.ResponseWriter, r *http.Request) {
		h.AddComment(fixture.Bot, "<!-- cfn-gate -->\nwritten before the gateway gave up")
		status(504)(w, r)
	})
	h.pull(files{"db.yaml": database("b")})
	if comments := h.Comments(); len(comments) != 1 || !strings.Contains(comments[0].GetBody(), "Database") {
		t.Errorf("%v", comments)
	}
}

func TestTruncatedTreesAndRedirects(t *testing.T) {
	t.Parallel()
	h := host(t, files{"a/b/c/db.yaml": database("a"), "z.yaml": alarm("a")})
	h.Truncate = true
	// The step checks that the other host never sees the token.
	h.Intercept = failing("GET /git/blobs", 100, func(w http.ResponseWriter, r *http.Request) {
		http.Redirect(w, r, h.Downloads.URL+"/blob/"+r.URL.Path[strings.LastIndexByte(r.URL.Path, '/')+1:], http.StatusFound)
	})
	pr := h.OpenPullRequest(files{"a/b/c/db.yaml": database("b")}, nil)
	h.step(h.workspace(pr.Merge, noCheckout), "pull_request", pr.Merge, pr.Payload()).want(t, "fail; a/b/c/db.yaml: error data-loss Database")
}

func TestWorkIsInProportionToTheChange(t *testing.T) {
	t.Parallel()
	const all, changed = 200, 10
	const exports = "Outputs: {Id: {Value: x, Export: {Name: shared}}}\n"
	base, change := files{"t000.yaml": alarm("a") + exports, "user.yaml": alarm("!ImportValue shared")}, files{}
	for i := 1; i < all; i++ {
		name := fmt.Sprintf("t%03d.yaml", i)
		if base[name] = alarm(fmt.Sprint("a", i)); i <= changed {
			change[name] = alarm(fmt.Sprint("b", i))
		}
	}
	for name, c := range map[string]struct {
		change    files
		depth     int
		noArchive bool
		exit      int
		mostCalls int
	}{
		"a checkout":                   {change, 1, false, 0, changed + 4},
		"no checkout":                  {change, noCheckout, false, 0, 2*changed + 5},
		"no checkout and no archive":   {change, noCheckout, true, 0, all + changed + 10},
		"no template":                  {files{"main.go": "x"}, noCheckout, false, 0, 4},
		"an export, with a checkout":   {files{"t000.yaml": alarm("a")}, 1, false, 1, 6},
		"an export, with no checkout":  {files{"t000.yaml": alarm("a")}, noCheckout, false, 1, 10},
		"an export, and every blob is": {files{"t000.yaml": alarm("a")}, noCheckout, true, 1, all + 12},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			h := host(t, base)
			h.NoArchive = c.noArchive
			pr := h.OpenPullRequest(c.change, nil)
			path, starts := countGit(t)
			j := h.step(h.workspace(pr.Merge, c.depth), "pull_request", pr.Merge, pr.Payload(), path)
			if calls := len(h.Calls("")); j.exit != c.exit || calls > c.mostCalls {
				t.Errorf("exit %d and %d calls, want %d and at most %d\n%s", j.exit, calls, c.exit, c.mostCalls, j.stdout)
			}
			if c.depth != noCheckout && (len(starts()) > 8 || strings.Contains(strings.Join(starts(), ""), fixture.Token)) {
				t.Errorf("git was started too often, or with the token: %q", starts())
			}
		})
	}
}

func TestAPartialCloneCostsFewGitProcesses(t *testing.T) {
	t.Parallel()
	base := files{"infra/db.yaml": database("a")}
	for i := range 30 {
		base[fmt.Sprintf("other/%d.yaml", i)] = alarm(fmt.Sprint(i))
	}
	h := host(t, base)
	pr := h.OpenPullRequest(files{"infra/db.yaml": database("b")}, nil)
	path, starts := countGit(t)
	h.step(h.sparse(pr.Merge, "infra"), "pull_request", pr.Merge, pr.Payload(), path).want(t, "fail; infra/db.yaml: error data-loss Database")
	if len(starts()) > 8 {
		t.Errorf("git was started too often: %q", starts())
	}
}

func TestTextFromAPullRequestStaysText(t *testing.T) {
	t.Parallel()
	if runtime.GOOS == "windows" {
		t.Skip("Windows has no such file names")
	}
	const nasty = "::add-mask::x\n::stop-commands::y\r##[group]z,|`</details><img src=x>@octocat #12 [a](https://e.invalid) \x1b[2J%0A"
	path, quoted := strings.ReplaceAll(nasty, "/", "")+".yaml", strings.ReplaceAll(fmt.Sprintf("%q", nasty), `\x1b`, `\e`)
	template := func(name string) string {
		return "Resources:\n  " + quoted + ":\n    Type: AWS::S3::Bucket\n    Properties:\n      BucketName: " + name + "\n"
	}
	h := host(t, files{path: template("a"), "stack-policy.json": denyReplace, "broken.yaml": alarm("a")})
	change := files{path: template(`"@octocat <img src=x> | ##[group]"`), "broken.yaml": alarm("a")}
	for _, broken := range []bool{false, true} {
		if broken {
			change["broken.yaml"] = template("a") + "  " + quoted + ": again\n"
		}
		// The step fails the test if the runner would see any command but an annotation.
		j := h.pull(change)
		escaped := strings.ReplaceAll(path, "\x1b", `\x1b`)
		if len(j.annotations) == 0 || j.annotations[len(j.annotations)-1].file != escaped || strings.Contains(j.stdout, "\x1b") {
			t.Errorf("%+v", j.annotations)
		}
		checkInert(t, j.summary)
		checkInert(t, strings.TrimPrefix(h.Comments()[0].GetBody(), "<!-- cfn-gate -->\n"))
		h.Write(change)
		for _, format := range []string{"text", "json", "markdown", "sarif", "gitlab", "junit"} {
			local := job{process: gate(t, h.Dir, "check", "--format", format)}
			if local.readLog(); len(local.commands)+len(local.annotations) > 0 || strings.Contains(local.stdout+local.stderr, "\x1b") {
				t.Errorf("%s output holds a command or an escape: %q\n%s", format, local.commands, local.stdout)
			}
		}
		h.Git("checkout", "--quiet", ".")
	}
}

// checkInert renders Markdown, and looks outside its code for anything that the pull request's text made.
func checkInert(t *testing.T, markdown string) {
	t.Helper()
	var page bytes.Buffer
	if err := goldmark.New(goldmark.WithExtensions(extension.GFM), goldmark.WithRendererOptions(html.WithUnsafe())).Convert([]byte(markdown), &page); err != nil {
		t.Fatal(err)
	}
	outside := regexp.MustCompile(`(?s)<code[^>]*>[^<]*</code>|href="http://127[^"]*"`).ReplaceAllString(page.String(), "")
	for _, live := range []string{"<img", "@octocat", "#12", "href="} {
		if strings.Contains(outside, live) {
			t.Errorf("%s is live in:\n%s", live, outside)
		}
	}
	if opened, closed := strings.Count(outside, "<details>"), strings.Count(outside, "</details>"); opened != closed || !strings.Contains(page.String(), "<sub>AWS::S3::Bucket</sub></td>") {
		t.Errorf("the layout is broken:\n%s", &page)
	}
}

func TestTheLastCallBeforeALimitIsNotAFailure(t *testing.T) {
	t.Parallel()
	h := host(t, files{"infra/db.yaml": database("a")})
	h.Intercept = func(w http.ResponseWriter, r *http.Request) bool {
		if strings.Contains(r.URL.Path, "/git/trees/") {
			w.Header().Set("X-RateLimit-Remaining", "0")
			w.Header().Set("X-RateLimit-Reset", fmt.Sprint(time.Now().Unix()+2))
		}
		return false
	}
	h.pull(files{"infra/db.yaml": database("b")}).want(t, lost)
}

func TestASpentLimitIsNamedAndLeftAlone(t *testing.T) {
	t.Parallel()
	for depth, want := range map[int]string{1: "error", 2: lost} {
		h := host(t, files{"infra/db.yaml": database("a")})
		h.Intercept = failing("GET /", 1000, status(403, "X-RateLimit-Remaining", "0", "X-RateLimit-Reset", fmt.Sprint(time.Now().Unix()+3000)))
		pr := h.OpenPullRequest(files{"infra/db.yaml": database("b")}, nil)
		j := h.step(h.workspace(pr.Merge, depth), "pull_request", pr.Merge, pr.Payload())
		if j.want(t, want); len(h.Calls("")) != 1 || !strings.Contains(j.stdout, "rate limit") || strings.Contains(j.stdout, "contents: read") || strings.Contains(j.stdout, "forks") {
			t.Errorf("calls %q\n%s", h.Calls(""), j.stdout)
		}
	}
}

func TestSARIFHasTheFingerprintThatCodeScanningReads(t *testing.T) {
	t.Parallel()
	repo := fixture.NewRepo(t, t.TempDir())
	repo.Commit(files{"a.yaml": database("a"), "b.yaml": database("a")})
	marks := func(padding string) []string {
		repo.Write(files{"a.yaml": padding + database("b"), "b.yaml": padding + database("b")})
		return regexp.MustCompile(`"primaryLocationLineHash": "\w+:1"`).FindAllString(gate(t, repo.Dir, "check", "--format", "sarif").stdout, -1)
	}
	if first, moved := marks(""), marks("# moved down\n"); len(first) != 2 || first[0] == first[1] || !slices.Equal(first, moved) {
		t.Errorf("want two that differ, and outlast a move: %q, %q", first, moved)
	}
}
