package github

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"net/http"
	"regexp"
	"strconv"
	"sync"
	"time"
)

// The bounds on waiting for GitHub.
const (
	retries   = 3
	firstWait = 250 * time.Millisecond
	// limitWait is the pause that GitHub asks for when a limit names none. A job that is told to wait longer had better fail.
	limitWait = time.Minute
)

type appendsKey struct{}

// appending marks a call that adds something each time it gets through. It is retried only if it surely did not.
func appending(ctx context.Context) context.Context {
	return context.WithValue(ctx, appendsKey{}, true)
}

// limiter holds every call back while a rate limit lasts, since GitHub may ban a client that keeps asking.
type limiter struct {
	next http.RoundTripper

	mu    sync.Mutex
	until time.Time
}

// hold makes the limit last at least for a time, and gives what is left of it.
func (l *limiter) hold(wait time.Duration) time.Duration {
	l.mu.Lock()
	defer l.mu.Unlock()
	if end := time.Now().Add(wait); end.After(l.until) {
		l.until = end
	}
	return time.Until(l.until)
}

func (l *limiter) RoundTrip(request *http.Request) (*http.Response, error) {
	wait := l.hold(0)
	if wait > limitWait {
		return nil, spent(wait)
	}
	select {
	case <-time.After(wait):
	case <-request.Context().Done():
		return nil, request.Context().Err()
	}
	response, err := l.next.RoundTrip(request)
	if err != nil {
		return nil, err
	}
	if wait, refused := asked(response); refused {
		_ = response.Body.Close()
		return nil, spent(wait)
	}
	// Once it has seen 0 here, go-github fails each call at once instead of waiting.
	response.Header.Del("X-RateLimit-Remaining")
	response.Header.Del("X-RateLimit-Reset")
	return response, nil
}

func spent(wait time.Duration) error {
	return fmt.Errorf("%w until %s", ErrRateLimited, time.Now().Add(wait+time.Minute).UTC().Format("15:04 MST"))
}

func (l *limiter) shouldRetry(ctx context.Context, response *http.Response, err error) (bool, error) {
	if ctx.Err() != nil {
		return false, ctx.Err()
	}
	if repeatable := ctx.Value(appendsKey{}) == nil; err != nil || response.StatusCode >= http.StatusInternalServerError {
		return repeatable, err
	}
	wait, refused := asked(response)
	if response.Header.Get("X-RateLimit-Resource") != "graphql" { // which has a budget of its own
		l.hold(wait)
	}
	return refused && wait <= limitWait, nil
}

func isRefusal(response *http.Response) bool {
	return response != nil && (response.StatusCode == http.StatusForbidden || response.StatusCode == http.StatusTooManyRequests)
}

// namedWait gives the pause that a reply's headers name, if they do.
func namedWait(response *http.Response) (time.Duration, bool) {
	const longest = 1 << 20 // seconds; more could overflow, and would mean the same
	header := response.Header
	if seconds, err := strconv.Atoi(header.Get("Retry-After")); err == nil && isRefusal(response) {
		return time.Duration(min(max(seconds, 0), longest)) * time.Second, true
	}
	reset, err := strconv.ParseInt(header.Get("X-RateLimit-Reset"), 10, 64)
	if err != nil || header.Get("X-RateLimit-Remaining") != "0" {
		return 0, false
	}
	now, err := http.ParseTime(header.Get("Date")) // the runner's clock may be off
	if err != nil {
		now = time.Now()
	}
	return time.Duration(min(max(reset-now.Unix(), 0), longest)) * time.Second, true
}

// asked gives the pause that a reply asks for before the next call, and whether a limit refused this one.
func asked(response *http.Response) (wait time.Duration, refused bool) {
	if wait, named := namedWait(response); named || !isRefusal(response) {
		return wait, isRefusal(response)
	}
	body, _ := io.ReadAll(response.Body) // the transport has it in memory
	_ = response.Body.Close()
	response.Body = io.NopCloser(bytes.NewReader(body))
	if response.StatusCode == http.StatusTooManyRequests || aboutLimits.Match(body) {
		return limitWait, true
	}
	return 0, false
}

var aboutLimits = regexp.MustCompile(`(?i)rate[ -]limit`)

// backoff doubles each pause whose length GitHub does not name. A refusal is retried only if it is a limit.
func backoff(_, _ time.Duration, attempt int, response *http.Response) time.Duration {
	if !isRefusal(response) {
		return firstWait << attempt
	}
	if wait, named := namedWait(response); named {
		return max(wait, firstWait)
	}
	return limitWait << attempt
}
