// Package github talks to the GitHub API: it reads a repository's objects, and
// posts the comment and the annotations that a step's log cannot hold.
package github

import (
	"bytes"
	"errors"
	"io"
	"net/http"
	"net/url"
	"strings"
	"time"

	gh "github.com/google/go-github/v60/github"
	"github.com/hashicorp/go-retryablehttp"

	"github.com/cfn-gate/cfn-gate/internal/read/limit"
)

// The bounds on one call.
const (
	// DefaultTimeout bounds one try of one call.
	DefaultTimeout = 20 * time.Second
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
	return newClient(apiURL, repository, token, timeout, retryablehttp.NewClient().HTTPClient.Transport)
}

func newClient(apiURL, repository, token string, timeout time.Duration, network http.RoundTripper) (*Client, error) {
	// go-github's WithEnterpriseURLs guesses at the path; the runner gives it exactly.
	root, err := url.Parse(strings.TrimSuffix(apiURL, "/") + "/")
	if err != nil || root.Host == "" {
		return nil, errors.New("GITHUB_API_URL is not a URL")
	}
	owner, name, ok := strings.Cut(repository, "/")
	if !ok {
		return nil, errors.New("GITHUB_REPOSITORY is not of the form owner/name")
	}
	limits, calls := &limiter{}, retrying(timeout)
	calls.CheckRetry, calls.Backoff = limits.shouldRetry, backoff
	// Redirects are left to the outer client, so that each passes the token's guard.
	calls.HTTPClient.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	calls.HTTPClient.Transport, limits.next = transport{root, token, network}, &retryablehttp.RoundTripper{Client: calls}
	const archiveTimeouts = 6
	downloads := retrying(archiveTimeouts * timeout)
	downloads.RetryMax, downloads.Backoff = 1, func(_, _ time.Duration, _ int, _ *http.Response) time.Duration { return firstWait }
	c := &Client{owner: owner, name: name, api: gh.NewClient(&http.Client{Transport: limits}), download: downloads.StandardClient()}
	c.api.BaseURL = root
	return c, nil
}

func retrying(timeout time.Duration) *retryablehttp.Client {
	c := retryablehttp.NewClient()
	c.Logger, c.RetryMax, c.ErrorHandler, c.HTTPClient.Timeout = nil, retries, retryablehttp.PassthroughErrorHandler, timeout
	return c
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
