package e2e

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"encoding/pem"
	"errors"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
)

// standIn takes the binary's place, and ends with the status that it is given.
const standIn = "#!/bin/sh\necho \"ran $*\"\nexit ${STATUS:-0}\n"

// launcher is a copy of the action on a runner that has nothing on its path.
type launcher struct {
	t                               *testing.T
	dir, script, temp, cache, tools string
}

func newLauncher(t *testing.T) launcher {
	t.Helper()
	needShell(t)
	if _, err := exec.LookPath("node"); err != nil {
		t.Skip(err)
	}
	runs := parse(t, readFile(t, "../action.yml")).Get("runs")
	if using := runs.Get("using").Str(); using != "node24" {
		t.Fatalf("action.yml runs on %s", using)
	}
	l, main := launcher{t: t, dir: t.TempDir(), temp: t.TempDir(), cache: t.TempDir(), tools: t.TempDir()}, runs.Get("main").Str()
	write(t, l.dir, files{main: readFile(t, "..", main)})
	l.script = filepath.Join(l.dir, main)
	return l
}

func gzipped(t *testing.T, program string) []byte {
	t.Helper()
	var b bytes.Buffer
	w, _ := gzip.NewWriterLevel(&b, gzip.BestSpeed)
	if _, err := io.WriteString(w, program); errors.Join(err, w.Close()) != nil {
		t.Fatal(err)
	}
	return b.Bytes()
}

func (l launcher) release(url string, asset []byte) {
	write(l.t, l.dir, files{"launcher/release.json": fmt.Sprintf(`{"version": "v1.2.3", "assets": {"%s-%s": {"url": %q, "sha256": "%x"}}}`,
		runtime.GOOS, runtime.GOARCH, url, sha256.Sum256(asset))})
}

// serve releases a program on a server that gives its first answers in other ways, and counts the calls.
func (l launcher) serve(program string, first ...http.HandlerFunc) *atomic.Int32 {
	asset, calls := gzipped(l.t, program), new(atomic.Int32)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if n := int(calls.Add(1)); r.Header.Get("Authorization") != "" {
			l.t.Error("the download carries a token")
		} else if n <= len(first) {
			first[n-1](w, r)
		} else {
			_, _ = w.Write(asset)
		}
	}))
	l.t.Cleanup(server.Close)
	l.release(server.URL+"/asset.gz", asset)
	return calls
}

func (l launcher) env(more ...string) []string {
	return append([]string{
		"PATH=" + l.tools, "RUNNER_TEMP=" + l.temp, "RUNNER_TOOL_CACHE=" + l.cache, "GITHUB_OUTPUT=" + filepath.Join(l.dir, "output"), "INPUT_TOKEN=dummy",
	}, more...)
}

func (l launcher) run(env ...string) process {
	l.t.Helper()
	p := execute(l.t, l.t.TempDir(), l.env(env...), "node", l.script)
	if left, _ := os.ReadDir(l.temp); len(left) > 0 {
		l.t.Errorf("it leaves %v behind", left)
	}
	return p
}

// wantRun requires that the stand-in ran, or else that the launcher failed with some words.
func (l launcher) wantRun(p process, failure string) {
	l.t.Helper()
	ran := strings.Contains(p.stdout, "ran action\n")
	if failure == "" && ran && p.exit == 0 {
		return
	}
	j := job{process: p}
	if j.readLog(); failure == "" || ran || p.exit != 2 || len(j.commands) > 0 || len(j.annotations) != 1 || !strings.Contains(j.annotations[0].message, failure) {
		l.t.Fatalf("want the failure %q, got exit %d\n%s%s", failure, p.exit, p.stdout, p.stderr)
	}
	if output := readFile(l.t, l.dir, "output"); output != "verdict=error\n" {
		l.t.Errorf("the outputs are %q", output)
	}
}

func TestAReleaseGivesAVerdictWithNoToolsAtAll(t *testing.T) {
	t.Parallel()
	l, h := newLauncher(t), host(t, files{"app.yaml": alarm("a"), "p.json": denyReplace})
	l.serve(readFile(t, binary))
	pr := h.OpenPullRequest(files{"app.yaml": alarm("b")}, nil)
	workspace := h.workspace(pr.Merge, 2)
	env := append(h.RunnerEnv(workspace, l.temp, "pull_request", pr.Merge, pr.Payload()), "PATH="+l.tools, "INPUT_STACK-POLICY=p.json")
	j := h.finished(execute(t, workspace, env, "node", l.script), workspace, l.temp)
	if j.want(t, "fail; app.yaml: error policy-denied Alerts"); !filepath.IsLocal(j.outputs["report"]) {
		t.Errorf("the report is at %s, which a step in a container cannot open", j.outputs["report"])
	}
}

func TestTheLauncherPassesOnTheExitStatus(t *testing.T) {
	t.Parallel()
	l := newLauncher(t)
	l.serve(standIn)
	for _, want := range []int{0, 1, 2, 77} {
		if p := l.run(fmt.Sprint("STATUS=", want)); p.exit != want || p.stdout != "ran action\n" {
			t.Errorf("want %d, got %+v", want, p)
		}
	}
	l.serve("#!/bin/sh\nkill -9 $$\n")
	if p := l.run(); p.exit != 128+9 {
		t.Errorf("a killed binary gives %+v", p)
	}
}

func TestCancellingTheLauncherCancelsTheBinary(t *testing.T) {
	t.Parallel()
	l := newLauncher(t)
	l.serve("#!/bin/sh\necho started\nread line\n")
	cmd := exec.CommandContext(t.Context(), "node", l.script)
	cmd.Env = l.env()
	stdin, inErr := cmd.StdinPipe()
	stdout, outErr := cmd.StdoutPipe()
	if err := errors.Join(inErr, outErr, cmd.Start()); err != nil {
		t.Fatal(err)
	}
	defer func() { _ = stdin.Close() }()
	_, err := bufio.NewReader(stdout).ReadString('\n')
	if err = errors.Join(err, cmd.Process.Signal(syscall.SIGTERM)); err != nil {
		t.Fatal(err)
	}
	if err := cmd.Wait(); cmd.ProcessState.ExitCode() != 128+int(syscall.SIGTERM) {
		t.Errorf("want the status of a binary that the signal ended, got %v", err)
	}
}

func TestDownloads(t *testing.T) {
	t.Parallel()
	other := func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write(gzipped(t, standIn+"# altered\n")) }
	drop := func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) }
	short := func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Length", "1000")
		_, _ = w.Write([]byte("half"))
	}
	redirect := status(http.StatusFound, "Location", "/elsewhere")
	for name, c := range map[string]struct {
		first   []http.HandlerFunc
		calls   int32
		failure string
	}{
		"a redirect":               {[]http.HandlerFunc{redirect}, 2, ""},
		"passing faults":           {[]http.HandlerFunc{status(503), drop, short}, 4, ""},
		"a stall and a wrong file": {[]http.HandlerFunc{stall, other}, 3, ""},
		"a lasting fault":          {slices.Repeat([]http.HandlerFunc{status(502)}, 9), 4, "answered 502"},
		"always the wrong file":    {slices.Repeat([]http.HandlerFunc{other}, 9), 4, "sha256"},
		"no such file":             {[]http.HandlerFunc{status(404)}, 1, "answered 404"},
		"redirects in a circle":    {slices.Repeat([]http.HandlerFunc{redirect}, 9), 6, "too many redirects"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			l := newLauncher(t)
			calls := l.serve(standIn, c.first...)
			l.wantRun(l.run("CFN_GATE_DOWNLOAD_TIMEOUT=3"), c.failure)
			if kept, _ := filepath.Glob(filepath.Join(l.cache, "*", "*")); calls.Load() != c.calls || (len(kept) == 1) != (c.failure == "") {
				t.Errorf("%d calls, want %d; the cache holds %q", calls.Load(), c.calls, kept)
			}
		})
	}
}

func TestTheCacheIsCheckedOnEveryUse(t *testing.T) {
	t.Parallel()
	l := newLauncher(t)
	calls := l.serve(standIn)
	want := func(why string, downloads int32, env ...string) {
		t.Helper()
		if l.wantRun(l.run(env...), ""); calls.Swap(0) != downloads {
			t.Errorf("%s: want %d downloads", why, downloads)
		}
	}
	want("cold", 1)
	want("cached", 0)
	kept, _ := filepath.Glob(filepath.Join(l.cache, "*", "*"))
	for why, content := range map[string][]byte{"altered": gzipped(t, "#!/bin/sh\nexit 9\n"), "half written": gzipped(t, standIn)[:20]} {
		write(t, "", files{kept[0]: string(content)})
		want(why, 1)
		want("mended", 0)
	}
	want("a cache that cannot be written", 1, "RUNNER_TOOL_CACHE="+l.script)
	want("no cache", 1, "RUNNER_TOOL_CACHE=")
}

func TestABrokenReleaseFileIsAnError(t *testing.T) {
	t.Parallel()
	for _, text := range []string{"{\n::add-mask::x", "null", "{}", `{"assets": {"` + runtime.GOOS + "-" + runtime.GOARCH + `": {"url": "http://127.0.0.1:1/a"}}}`} {
		l := newLauncher(t)
		write(t, l.dir, files{"launcher/release.json": text})
		l.wantRun(l.run(), "release.json is not valid")
	}
}

// newProxy tunnels to one server, for a user with a password, and counts the tunnels.
func newProxy(t *testing.T, target string) (address string, tunnels *atomic.Int32) {
	t.Helper()
	tunnels = new(atomic.Int32)
	proxy := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		r.Header.Set("Authorization", r.Header.Get("Proxy-Authorization"))
		if user, password, _ := r.BasicAuth(); user != "user" || password != "p@ss" || r.Method != http.MethodConnect || r.Host != target {
			w.WriteHeader(http.StatusProxyAuthRequired)
			return
		}
		tunnels.Add(1)
		server, dialErr := new(net.Dialer).DialContext(t.Context(), "tcp", target)
		client, _, err := http.NewResponseController(w).Hijack()
		if err = errors.Join(dialErr, err); err != nil {
			t.Error(err)
			return
		}
		_, _ = io.WriteString(client, "HTTP/1.1 200 OK\r\n\r\n")
		go func() { _, _ = io.Copy(server, client); _ = server.Close() }()
		_, _ = io.Copy(client, server)
		_ = client.Close()
	}))
	t.Cleanup(proxy.Close)
	return proxy.Listener.Addr().String(), tunnels
}

func TestTheLauncherHonoursAProxy(t *testing.T) {
	t.Parallel()
	const login = "http://user:p%40ss@PROXY"
	for name, c := range map[string]struct {
		env     string
		tunnels int32
		failure string
	}{
		"upper case":                {"HTTPS_PROXY=" + login, 2, ""},
		"lower case, and no scheme": {"https_proxy=user:p%40ss@PROXY", 2, ""},
		"a stall and a drop":        {"HTTPS_PROXY=" + login + " CFN_GATE_DOWNLOAD_TIMEOUT=3", 6, ""},
		"one for http only":         {"HTTP_PROXY=" + login, 0, ""},
		"an exempt host":            {"HTTPS_PROXY=" + login + " NO_PROXY=a.invalid,127.0.0.1", 0, ""},
		"an exempt port":            {"HTTPS_PROXY=" + login + " no_proxy=TARGET", 0, ""},
		"all exempt":                {"HTTPS_PROXY=" + login + " NO_PROXY=*", 0, ""},
		"others exempt":             {"HTTPS_PROXY=" + login + " NO_PROXY=27.0.0.1,127.0.0.1:1,", 2, ""},
		"a wrong password":          {"HTTPS_PROXY=http://user:secret@PROXY", 0, "the proxy answered 407"},
		"another protocol":          {"HTTPS_PROXY=socks5://user:secret@PROXY", 0, "not an http"},
		"an unknown certificate":    {"HTTPS_PROXY=" + login + " NODE_EXTRA_CA_CERTS=", 4, "certificate"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			l, asset := newLauncher(t), gzipped(t, standIn+many(200_000, "# %d\n"))
			var downloads atomic.Int32
			faulty := strings.Contains(c.env, "TIMEOUT")
			server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
				if r.URL.Path == "/release" { // as GitHub does
					http.Redirect(w, r, "/storage", http.StatusFound)
					return
				}
				switch n := downloads.Add(1); {
				case r.Header.Get("Proxy-Authorization") != "":
					t.Error("the proxy's password reaches the server")
				case faulty && n == 1:
					stall(w, r)
				case faulty && n == 2:
					_, _ = w.Write(asset[:len(asset)/2])
					panic(http.ErrAbortHandler)
				default:
					_, _ = w.Write(asset)
				}
			}))
			server.Config.ErrorLog = log.New(io.Discard, "", 0)
			server.StartTLS()
			t.Cleanup(server.Close)
			l.release(server.URL+"/release", asset)
			write(t, l.dir, files{"ca.pem": string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: server.Certificate().Raw}))})
			target := server.Listener.Addr().String()
			proxy, tunnels := newProxy(t, target)
			env := strings.Fields(strings.NewReplacer("@PROXY", "@"+proxy, "TARGET", target).Replace(c.env))
			p := l.run(append([]string{"NODE_EXTRA_CA_CERTS=" + filepath.Join(l.dir, "ca.pem")}, env...)...)
			if l.wantRun(p, c.failure); tunnels.Load() != c.tunnels || strings.Contains(p.stdout+p.stderr, "secret") {
				t.Errorf("%d tunnels, want %d, or the password is shown:\n%s", tunnels.Load(), c.tunnels, p.stdout)
			}
		})
	}
}

func TestAPlainDownloadGoesThroughTheProxyForHTTP(t *testing.T) {
	t.Parallel()
	l, asset := newLauncher(t), gzipped(t, standIn)
	origin := httptest.NewServer(http.NotFoundHandler())
	defer origin.Close()
	proxy := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.RequestURI == origin.URL+"/asset.gz" {
			_, _ = w.Write(asset)
		}
	}))
	defer proxy.Close()
	l.release(origin.URL+"/asset.gz", asset)
	l.wantRun(l.run("http_proxy="+proxy.URL), "")
}

func TestWithNoReleaseTheLauncherBuildsWithGo(t *testing.T) {
	t.Parallel()
	l := newLauncher(t)
	write(t, l.dir, files{"go.mod": "module tiny\n", "main.go": "package main\n\nimport (\n\"fmt\"\n\"os\"\n)\n\nfunc main() { fmt.Println(\"ran\", os.Args[1]) }\n"})
	compiler, err := exec.LookPath("go")
	if err = errors.Join(err, os.Symlink(compiler, filepath.Join(l.tools, "go"))); err != nil {
		t.Skip(err)
	}
	cache := strings.TrimSpace(execute(t, ".", nil, "go", "env", "GOCACHE").stdout)
	// The job's settings are for its own code.
	l.wantRun(l.run("GOCACHE="+cache, "HOME="+l.cache, "GOPROXY=off", "GOOS=plan9", "GOFLAGS=-no-such-flag", "GOWORK=/nowhere/go.work"), "")
}

func TestWithNoGoThatWorksTheLauncherBuildsWithDocker(t *testing.T) {
	t.Parallel()
	const failing = "#!/bin/sh\nexit 3\n"
	docker := fmt.Sprintf(`#!/bin/sh
case "$INPUT_TOKEN$*" in "build --target binary --build-arg GOOS=%s --build-arg GOARCH=%s --output . $SOURCE") /bin/cp "$SOURCE/built" cfn-gate ;; *) exit 4 ;; esac
`, runtime.GOOS, runtime.GOARCH)
	for name, c := range map[string]struct {
		tools, source files
		failure       string
	}{
		"no Go":                    {files{"docker": docker}, nil, ""},
		"a Go that fails":          {files{"go": failing, "docker": docker}, nil, ""},
		"a release for other CPUs": {files{"docker": docker}, files{"launcher/release.json": `{"assets": {}}`}, ""},
		"both fail":                {files{"go": failing, "docker": failing}, nil, "docker ended with status 3"},
		"neither":                  {nil, nil, "set up Go"},
	} {
		t.Run(name, func(t *testing.T) {
			l := newLauncher(t)
			write(t, l.tools, c.tools)
			write(t, l.dir, c.source)
			write(t, l.dir, files{"built": standIn})
			source, _ := filepath.EvalSymlinks(l.dir)
			l.wantRun(l.run("SOURCE="+source), c.failure)
		})
	}
}

func TestTheImageStartsTheToolOrAJobsShell(t *testing.T) {
	t.Parallel()
	needShell(t)
	tools := t.TempDir()
	if err := os.Symlink(binary, filepath.Join(tools, "cfn-gate")); err != nil {
		t.Skip(err)
	}
	env := []string{"PATH=" + tools + ":" + os.Getenv("PATH"), "INPUT_FAIL-ON=hyphens-stay", "RUNNER_TEMP=" + tools}
	for want, args := range map[string][]string{
		"hyphens-stay": {"action"},
		"data-loss":    {"diff", "../testdata/example/base.yaml", "../testdata/example/head.yaml"},
		"DBName":       {"sh", "-c", "cfn-gate explain AWS::RDS::DBInstance"},
	} {
		if p := execute(t, ".", env, "bash", append([]string{"../launcher/entrypoint"}, args...)...); !strings.Contains(p.stdout, want) {
			t.Errorf("%q gives %+v", args, p)
		}
	}
}
