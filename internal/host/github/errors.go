package github

import (
	"errors"
	"fmt"
	"net/http"
	"net/url"

	gh "github.com/google/go-github/v60/github"
)

// The failures that callers tell apart. Any other may be gone on the next try.
var (
	// ErrForbidden is a call that the token's permissions do not cover.
	ErrForbidden = errors.New("the token is not allowed to")
	// ErrNotFound is what does not exist, or is in a repository that the token cannot see.
	ErrNotFound = errors.New("GitHub does not find it")
	// ErrRateLimited is a limit that did not end in time.
	ErrRateLimited = errors.New("GitHub's rate limit is spent")
)

// describe gives an API error without its address, which says nothing to a user.
func describe(what string, err error) error {
	if err == nil {
		return nil
	}
	var withAddress *url.Error
	for errors.As(err, &withAddress) {
		err = withAddress.Err
	}
	var reply *gh.ErrorResponse
	if errors.As(err, &reply) {
		err = statusError(reply.Response)
	}
	return fmt.Errorf("%s: %w", what, err)
}

// statusError gives the error that a reply's status stands for.
func statusError(response *http.Response) error {
	switch response.StatusCode {
	case http.StatusForbidden, http.StatusUnauthorized:
		return ErrForbidden
	case http.StatusNotFound:
		return ErrNotFound
	case http.StatusUnprocessableEntity:
		// GitHub answers 422 to a read of an object that it lacks, and to a write that it refuses.
		if response.Request.Method == http.MethodGet {
			return ErrNotFound
		}
	}
	return fmt.Errorf("GitHub answered %d %s", response.StatusCode, http.StatusText(response.StatusCode))
}
