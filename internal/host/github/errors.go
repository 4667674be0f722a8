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
	for transport := (*url.Error)(nil); errors.As(err, &transport); {
		err = transport.Err
	}
	if reply := (*gh.ErrorResponse)(nil); errors.As(err, &reply) {
		switch status := reply.Response.StatusCode; {
		case status == http.StatusForbidden, status == http.StatusUnauthorized:
			err = ErrForbidden
		// GitHub answers 422 to a read of an object that it lacks, and to a write that it refuses.
		case status == http.StatusNotFound, status == http.StatusUnprocessableEntity && reply.Response.Request.Method == http.MethodGet:
			err = ErrNotFound
		default:
			err = fmt.Errorf("GitHub answered %d %s", status, http.StatusText(status))
		}
	}
	return fmt.Errorf("%s: %w", what, err)
}
