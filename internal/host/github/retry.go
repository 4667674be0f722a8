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
	// limitWait is the pause that GitHub asks for when a limit names none.
	// It is also the longest that a job waits: one that is asked to wait longer had better fail.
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

// extend makes the limit last for at least this long from now.
func (l *limiter) extend(wait time.Duration) {
	l.mu.Lock()
	defer l.mu.Unlock()
	end := time.Now().Add(wait)
	if end.After(l.until) {
		l.until = end
	}
}

// remaining gives how long the limit still lasts.
func (l *limiter) remaining() time.Duration {
	l.mu.Lock()
	defer l.mu.Unlock()
	return max(time.Until(l.until), 0)
}

func (l *limiter) RoundTrip(request *http.Request) (*http.Response, error) {
	wait := l.remaining()
	if wait > limitWait {
		return nil, rateLimitError(wait)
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
	wait, isLimited := readRateLimit(response)
	if isLimited {
		_ = response.Body.Close()
		return nil, rateLimitError(wait)
	}
	// Once it has seen 0 here, go-github fails each call at once instead of waiting.
	response.Header.Del("X-RateLimit-Remaining")
	response.Header.Del("X-RateLimit-Reset")
	return response, nil
}

// rateLimitError says when a limit ends, rounded up to the minute.
func rateLimitError(wait time.Duration) error {
	end := time.Now().Add(wait + time.Minute)
	return fmt.Errorf("%w until %s", ErrRateLimited, end.UTC().Format("15:04 MST"))
}

// shouldRetry judges the result of one try. It also notes any limit that the reply announces, for later calls.
func (l *limiter) shouldRetry(ctx context.Context, response *http.Response, err error) (bool, error) {
	if ctx.Err() != nil {
		return false, ctx.Err()
	}
	if err != nil || response.StatusCode >= http.StatusInternalServerError {
		// The call may have got through all the same.
		isSafeToRepeat := ctx.Value(appendsKey{}) == nil
		return isSafeToRepeat, err
	}
	wait, isLimited := readRateLimit(response)
	// GraphQL has a budget of its own, which says nothing of the other calls.
	if response.Header.Get("X-RateLimit-Resource") != "graphql" {
		l.extend(wait)
	}
	return isLimited && wait <= limitWait, nil
}

// isRefusal reports whether a reply has the status of a rate limit. A missing permission has it too.
func isRefusal(response *http.Response) bool {
	if response == nil {
		return false
	}
	return response.StatusCode == http.StatusForbidden || response.StatusCode == http.StatusTooManyRequests
}

// waitInHeaders gives the pause that a reply's headers name, if they do.
func waitInHeaders(response *http.Response) (time.Duration, bool) {
	header := response.Header
	retryAfter, err := strconv.Atoi(header.Get("Retry-After"))
	if err == nil && isRefusal(response) {
		return boundedSeconds(int64(retryAfter)), true
	}
	reset, err := strconv.ParseInt(header.Get("X-RateLimit-Reset"), 10, 64)
	if err != nil || header.Get("X-RateLimit-Remaining") != "0" {
		return 0, false
	}
	// GitHub's clock comes first, since the runner's may be off.
	now, err := http.ParseTime(header.Get("Date"))
	if err != nil {
		now = time.Now()
	}
	return boundedSeconds(reset - now.Unix()), true
}

// boundedSeconds gives a duration that is not negative and cannot overflow.
func boundedSeconds(seconds int64) time.Duration {
	const maxSeconds = 1 << 20
	return time.Duration(min(max(seconds, 0), maxSeconds)) * time.Second
}

var mentionsRateLimit = regexp.MustCompile(`(?i)rate[ -]limit`)

// readRateLimit gives the pause that a reply asks for before the next call, and whether a limit refused this call.
// The last call before a limit succeeds, and asks for a pause too.
func readRateLimit(response *http.Response) (wait time.Duration, isLimited bool) {
	wait, isNamed := waitInHeaders(response)
	if !isRefusal(response) {
		return wait, false
	}
	if isNamed {
		return wait, true
	}
	// The transport has the body in memory, so reading it cannot fail.
	body, _ := io.ReadAll(response.Body)
	_ = response.Body.Close()
	response.Body = io.NopCloser(bytes.NewReader(body))
	if response.StatusCode == http.StatusTooManyRequests || mentionsRateLimit.Match(body) {
		return limitWait, true
	}
	return 0, false
}

// backoff doubles each pause whose length GitHub does not name. A refusal is retried only if it is a limit.
func backoff(_, _ time.Duration, attempt int, response *http.Response) time.Duration {
	if !isRefusal(response) {
		return firstWait << attempt
	}
	if wait, isNamed := waitInHeaders(response); isNamed {
		return max(wait, firstWait)
	}
	return limitWait << attempt
}
