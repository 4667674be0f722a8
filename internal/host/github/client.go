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
	// maxReplyBytes is above the largest tree that GitHub sends, and the largest file that is read.
	maxReplyBytes = 4 * limit.FileBytes
	// archiveTimeoutFactor is how many times longer than a call the download of an archive may take.
	archiveTimeoutFactor = 6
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
	api := gh.NewClient(newAPIClient(apiTransport{api: root, token: token, next: network}, timeout))
	api.BaseURL = root
	return &Client{api: api, owner: owner, name: name, download: newDownloadClient(timeout)}, nil
}

// newAPIClient stacks three layers. A request waits for the limiter, is then tried several times if need be,
// and on each try is sent by the transport.
func newAPIClient(transport apiTransport, timeout time.Duration) *http.Client {
	limits := &limiter{}
	calls := newRetryingClient(timeout)
	calls.CheckRetry = limits.shouldRetry
	calls.Backoff = backoff
	calls.HTTPClient.Transport = transport
	// Redirects are left to the outer client, so that each passes the token's guard.
	calls.HTTPClient.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	limits.next = &retryablehttp.RoundTripper{Client: calls}
	return &http.Client{Transport: limits}
}

func newDownloadClient(timeout time.Duration) *http.Client {
	downloads := newRetryingClient(archiveTimeoutFactor * timeout)
	downloads.RetryMax = 1
	downloads.Backoff = func(_, _ time.Duration, _ int, _ *http.Response) time.Duration { return firstWait }
	return downloads.StandardClient()
}

func newRetryingClient(timeout time.Duration) *retryablehttp.Client {
	client := retryablehttp.NewClient()
	client.Logger = nil
	client.RetryMax = retries
	client.ErrorHandler = retryablehttp.PassthroughErrorHandler
	client.HTTPClient.Timeout = timeout
	return client
}

// apiTransport sends the token to the API's own host and no other, which go-github's WithAuthToken does not.
// It reads each reply whole, so that one that stalls half-way is retried too.
type apiTransport struct {
	api   *url.URL
	token string
	next  http.RoundTripper
}

func (t apiTransport) RoundTrip(request *http.Request) (*http.Response, error) {
	isForAPI := request.URL.Scheme == t.api.Scheme && request.URL.Host == t.api.Host
	if isForAPI && t.token != "" {
		request = request.Clone(request.Context())
		request.Header.Set("Authorization", "Bearer "+t.token)
	}
	response, err := t.next.RoundTrip(request)
	if err != nil {
		return nil, err
	}
	body, err := io.ReadAll(io.LimitReader(response.Body, maxReplyBytes))
	_ = response.Body.Close()
	if err != nil {
		return nil, err
	}
	response.Body = io.NopCloser(bytes.NewReader(body))
	return response, nil
}
