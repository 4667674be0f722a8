// Package github talks to the GitHub API: it reads a repository's objects, and
// posts the comment and the annotations that a step's log cannot hold.
package github

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	gh "github.com/google/go-github/v60/github"
	"github.com/hashicorp/go-retryablehttp"

	"github.com/cfn-gate/cfn-gate/internal/read/limit"
)

// The bounds on waiting for GitHub.
const (
	// DefaultTimeout bounds one try of one call.
	DefaultTimeout = 20 * time.Second
	retries        = 3
	firstWait      = 250 * time.Millisecond
	// longestWait is the longest pause that a rate limit may ask for. A job that would wait longer had better fail.
	longestWait = time.Minute
	// replyBytes is above the largest tree that GitHub sends, and the largest file that is read.
	replyBytes = 4 * limit.FileBytes
)

// Client is the API of one repository.
type Client struct {
	api         *gh.Client
	owner, name string
	// download carries no token, and does not hold a whole reply in memory.
	download *http.Client
}

// NewClient makes a client for a repository given as "owner/name". The token may be empty.
func NewClient(apiURL, repository, token string, timeout time.Duration) (*Client, error) {
	// go-github's WithEnterpriseURLs guesses at the path; the runner gives it exactly.
	root, err := url.Parse(strings.TrimSuffix(apiURL, "/") + "/")
	if err != nil || root.Host == "" {
		return nil, errors.New("GITHUB_API_URL is not a URL")
	}
	owner, name, ok := strings.Cut(repository, "/")
	if !ok {
		return nil, errors.New("GITHUB_REPOSITORY is not of the form owner/name")
	}
	const archiveTimeouts = 6
	c := &Client{owner: owner, name: name, download: &http.Client{Timeout: archiveTimeouts * timeout}}
	retrying := retryablehttp.NewClient()
	retrying.Logger, retrying.RetryMax, retrying.CheckRetry, retrying.Backoff = nil, retries, shouldRetry, backoff
	retrying.ErrorHandler = retryablehttp.PassthroughErrorHandler
	// Redirects are left to the outer client, so that each passes the token's guard.
	retrying.HTTPClient.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	retrying.HTTPClient.Timeout, retrying.HTTPClient.Transport = timeout, transport{root, token, retrying.HTTPClient.Transport}
	c.api = gh.NewClient(retrying.StandardClient())
	c.api.BaseURL = root
	return c, nil
}

// transport sends the token to the API's own host and no other, which
// go-github's WithAuthToken does not. It reads each reply whole, so that one that stalls half-way is retried too.
type transport struct {
	api   *url.URL
	token string
	next  http.RoundTripper
}

func (t transport) RoundTrip(request *http.Request) (*http.Response, error) {
	if t.token != "" && request.URL.Scheme == t.api.Scheme && request.URL.Host == t.api.Host {
		request = request.Clone(request.Context())
		request.Header.Set("Authorization", "Bearer "+t.token)
	}
	response, err := t.next.RoundTrip(request)
	if err != nil {
		return nil, err
	}
	defer func(body io.Closer) { _ = body.Close() }(response.Body)
	body, err := io.ReadAll(io.LimitReader(response.Body, replyBytes))
	if err != nil {
		return nil, err
	}
	response.Body = io.NopCloser(bytes.NewReader(body))
	return response, nil
}

type appendsKey struct{}

// appending marks a call that adds something each time it gets through. It is retried only if it surely did not.
func appending(ctx context.Context) context.Context {
	return context.WithValue(ctx, appendsKey{}, true)
}

func shouldRetry(ctx context.Context, response *http.Response, err error) (bool, error) {
	if ctx.Err() != nil {
		return false, ctx.Err()
	}
	if repeatable := ctx.Value(appendsKey{}) == nil; err != nil || response.StatusCode >= http.StatusInternalServerError {
		return repeatable, err
	}
	wait, limited := rateLimited(response)
	return limited && wait <= longestWait, nil
}

// rateLimited reports whether a reply is a rate limit, and how long it asks for. 0 is "it does not say".
func rateLimited(response *http.Response) (time.Duration, bool) {
	if response == nil || response.StatusCode != http.StatusForbidden && response.StatusCode != http.StatusTooManyRequests {
		return 0, false
	}
	if seconds, err := strconv.Atoi(response.Header.Get("Retry-After")); err == nil {
		return time.Duration(min(seconds, 1e6)) * time.Second, true
	}
	if reset, err := strconv.ParseInt(response.Header.Get("X-RateLimit-Reset"), 10, 64); err == nil && response.Header.Get("X-RateLimit-Remaining") == "0" {
		return time.Until(time.Unix(reset, 0)), true
	}
	body, _ := io.ReadAll(response.Body) // the transport has it in memory
	response.Body = io.NopCloser(bytes.NewReader(body))
	return 0, response.StatusCode == http.StatusTooManyRequests || bytes.Contains(body, []byte("rate limit"))
}

func backoff(_, _ time.Duration, attempt int, response *http.Response) time.Duration {
	wait, limited := rateLimited(response)
	if limited && response.Header.Get("Retry-After") == "" && wait == 0 {
		return time.Second << (2 * attempt)
	}
	return max(wait, firstWait<<attempt)
}

// describe gives an API error without its address, which says nothing to a user.
func describe(what string, err error) error {
	var (
		reply     *gh.ErrorResponse
		limited   *gh.RateLimitError
		secondary *gh.AbuseRateLimitError
		transport *url.Error
	)
	switch {
	case err == nil:
		return nil
	case errors.As(err, &limited) || errors.As(err, &secondary):
		return fmt.Errorf("%s: GitHub's rate limit is spent", what)
	case errors.As(err, &reply) && reply.Response.StatusCode == http.StatusForbidden:
		return fmt.Errorf("%s: %w", what, ErrForbidden)
	case errors.As(err, &reply):
		return fmt.Errorf("%s: GitHub answered %d %s", what, reply.Response.StatusCode, http.StatusText(reply.Response.StatusCode))
	}
	for errors.As(err, &transport) {
		err = transport.Err
	}
	return fmt.Errorf("%s: %w", what, err)
}

// ErrForbidden is a call that the token's permissions do not cover.
var ErrForbidden = errors.New("the token is not allowed to")
