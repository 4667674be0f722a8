package github

import (
	"context"
	"errors"
	"net/http"
	"slices"
	"strings"
	"sync"

	gh "github.com/google/go-github/v60/github"
)

// MaxCommentBytes is the largest comment that GitHub is known to take.
const MaxCommentBytes = 65_536

// Comment is what one job has to say on a pull request.
type Comment struct {
	Number int
	// Head is the commit that it is about.
	Head string
	// Body is "" if the job is to have no comment.
	Body string
	// Owns reports whether a comment that the token wrote is this job's.
	Owns func(body string) bool
}

// ErrSuperseded is a comment on a commit that is no longer the pull request's head.
var ErrSuperseded = errors.New("the pull request has a newer head, whose own run keeps the comment")

// SetComment posts, updates or removes a job's comment.
func (c *Client) SetComment(ctx context.Context, want Comment) error {
	login := sync.OnceValue(func() string { return c.login(ctx) })
	// The author counts too, since anyone can write the same text.
	isOwn := func(other *gh.IssueComment) bool {
		return want.Owns(other.GetBody()) && other.GetUser().GetLogin() == login()
	}
	// A post that failed may have got through, so the comment is looked for again before the post is repeated.
	const tries = 2
	var postErr error
	for range tries {
		own, err := c.findComment(ctx, want.Number, isOwn)
		if err != nil {
			return describe("listing the comments", err)
		}
		needsPost, err := c.reviseComment(ctx, own, want)
		if !needsPost {
			return err
		}
		comment := &gh.IssueComment{Body: &want.Body}
		_, _, postErr = c.api.Issues.CreateComment(appending(ctx), c.owner, c.name, want.Number, comment)
		if !isWorthRepeating(postErr) {
			break
		}
	}
	return describe("posting the comment", postErr)
}

// reviseComment keeps, removes or edits the job's comment, which is nil if there is none.
// It reports whether a new one has to be posted instead.
func (c *Client) reviseComment(ctx context.Context, own *gh.IssueComment, want Comment) (needsPost bool, err error) {
	if own.GetBody() == want.Body {
		return false, nil
	}
	pr, _, headErr := c.api.PullRequests.Get(ctx, c.owner, c.name, want.Number)
	if headErr == nil && pr.GetHead().GetSHA() != want.Head {
		return false, ErrSuperseded
	}
	if want.Body == "" {
		// When the head cannot be read, it is better to say too much than to take a warning away.
		if headErr != nil {
			return false, describe("removing the comment", headErr)
		}
		_, err = c.api.Issues.DeleteComment(ctx, c.owner, c.name, own.GetID())
		return false, describe("removing the comment", err)
	}
	if own == nil {
		return true, nil
	}
	_, _, err = c.api.Issues.EditComment(ctx, c.owner, c.name, own.GetID(), &gh.IssueComment{Body: &want.Body})
	err = describe("updating the comment", err)
	if errors.Is(err, ErrNotFound) {
		// Someone has just removed it.
		return true, nil
	}
	return false, err
}

// isWorthRepeating reports whether a call failed on the way or in GitHub's servers, and was not refused.
func isWorthRepeating(err error) bool {
	if err == nil || errors.Is(err, ErrRateLimited) {
		return false
	}
	var reply *gh.ErrorResponse
	if errors.As(err, &reply) {
		return reply.Response.StatusCode >= http.StatusInternalServerError
	}
	return true
}

// findComment gives the first comment of a pull request that is wanted, or nil.
func (c *Client) findComment(
	ctx context.Context, number int, wanted func(*gh.IssueComment) bool,
) (*gh.IssueComment, error) {
	const maxPages = 50
	options := &gh.IssueListCommentsOptions{ListOptions: gh.ListOptions{PerPage: 100}}
	for range maxPages {
		comments, response, err := c.api.Issues.ListComments(ctx, c.owner, c.name, number, options)
		if err != nil {
			return nil, err
		}
		if i := slices.IndexFunc(comments, wanted); i >= 0 {
			return comments[i], nil
		}
		if response.NextPage == 0 {
			return nil, nil
		}
		options.Page = response.NextPage
	}
	return nil, errors.New("there are too many")
}

// login names the token's owner. REST answers only for a person's token, and GraphQL for an app's too.
func (c *Client) login(ctx context.Context) string {
	user, _, err := c.api.Users.Get(ctx, "")
	if err == nil && user.GetLogin() != "" {
		return user.GetLogin()
	}
	app := c.viewerLogin(ctx)
	if app == "" {
		return "github-actions[bot]"
	}
	return strings.TrimSuffix(app, "[bot]") + "[bot]"
}

// viewerLogin asks GraphQL who owns the token. It gives "" if that fails.
func (c *Client) viewerLogin(ctx context.Context) string {
	endpoint := "graphql"
	if strings.HasSuffix(c.api.BaseURL.Path, "/v3/") {
		// Enterprise Server has it beside the REST root.
		endpoint = "../graphql"
	}
	request, err := c.api.NewRequest(http.MethodPost, endpoint, map[string]string{"query": "{viewer{login}}"})
	if err != nil {
		return ""
	}
	var reply struct {
		Data struct{ Viewer struct{ Login string } }
	}
	if _, err := c.api.Do(ctx, request, &reply); err != nil {
		return ""
	}
	return reply.Data.Viewer.Login
}
