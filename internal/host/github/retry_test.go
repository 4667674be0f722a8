package github

import (
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"testing"
	"testing/synctest"
	"time"
)

// answer is a reply's status, body and headers. Reset is in seconds from the reply.
type answer struct {
	status           int
	body, retryAfter string
	reset            int64
}

// script gives its answers in turn, then succeeds, and records the second at which each call came.
type script struct {
	answers []answer
	start   time.Time
	calls   []int
}

func (s *script) RoundTrip(request *http.Request) (*http.Response, error) {
	a, w := answer{status: http.StatusOK}, httptest.NewRecorder()
	if len(s.calls) < len(s.answers) {
		a = s.answers[len(s.calls)]
	}
	s.calls = append(s.calls, int(time.Since(s.start).Seconds()))
	if a.retryAfter != "" {
		w.Header().Set("Retry-After", a.retryAfter)
	}
	if a.reset != 0 {
		now := time.Now().Add(time.Hour) // the two clocks differ
		w.Header().Set("Date", now.UTC().Format(http.TimeFormat))
		w.Header().Set("X-RateLimit-Remaining", "0")
		w.Header().Set("X-RateLimit-Reset", fmt.Sprint(now.Unix()+a.reset))
	}
	w.WriteHeader(a.status)
	_, _ = fmt.Fprintf(w, `{"message": %q}`, a.body)
	response := w.Result()
	response.Request = request
	return response, nil
}

// The clock is synctest's, so no time passes.
func TestLimitsAreWaitedOutAsGitHubAsks(t *testing.T) {
	secondary := answer{status: 403, body: "You have exceeded a secondary rate limit."}
	for name, c := range map[string]struct {
		answers []answer
		calls   []int
		err     error
	}{
		"Retry-After":                       {[]answer{{status: 403, retryAfter: "30"}}, []int{0, 30, 30}, nil},
		"the reset":                         {[]answer{{status: 403, reset: 45}}, []int{0, 45, 45}, nil},
		"the last call before the reset":    {[]answer{{status: 200, reset: 45}}, []int{0, 45}, nil},
		"a minute, doubling, if it is mute": {[]answer{secondary, {status: 429}}, []int{0, 60, 180, 180}, nil},
		"but not for ever":                  {slices.Repeat([]answer{secondary}, 4), []int{0, 60, 180, 420, 480}, ErrRateLimited},
		"nor for long":                      {[]answer{{status: 429, retryAfter: "600"}}, []int{0}, ErrRateLimited},
		"nor for a distant reset":           {[]answer{{status: 200, reset: 600}}, []int{0}, ErrRateLimited},
		"a plain refusal is no limit":       {[]answer{{status: 403}}, []int{0, 0}, ErrForbidden},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				network := &script{answers: c.answers, start: time.Now()}
				client, err := newClient("http://127.0.0.1", "acme/infra", "dummy", DefaultTimeout, network)
				if err != nil {
					t.Fatal(err)
				}
				_, first := client.Blob(t.Context(), "a")
				_, second := client.Blob(t.Context(), "b")
				if err := errors.Join(first, second); !errors.Is(err, c.err) || !slices.Equal(network.calls, c.calls) {
					t.Errorf("calls at %v and %v, want %v and %v", network.calls, err, c.calls, c.err)
				}
			})
		})
	}
}
