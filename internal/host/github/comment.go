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

// CommentBytes is the largest comment that GitHub is known to take.
const CommentBytes = 65_536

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
	comment := &gh.IssueComment{Body: &want.Body}
	login := sync.OnceValue(func() string { return c.login(ctx) })
	// The author counts too, since anyone can write the same text.
	isOwn := func(other *gh.IssueComment) bool {
		return want.Owns(other.GetBody()) && other.GetUser().GetLogin() == login()
	}
	const tries = 2 // a post that failed may have got through, so it is looked for before it is repeated
	var err error
	for range tries {
		var own *gh.IssueComment
		if own, err = c.findComment(ctx, want.Number, isOwn); err != nil || own.GetBody() == want.Body {
			return describe("listing the comments", err)
		}
		// When the head cannot be read, it is better to say too much than to take a warning away.
		switch pr, _, err := c.api.PullRequests.Get(ctx, c.owner, c.name, want.Number); {
		case err == nil && pr.GetHead().GetSHA() != want.Head:
			return ErrSuperseded
		case want.Body == "":
			if err == nil {
				_, err = c.api.Issues.DeleteComment(ctx, c.owner, c.name, own.GetID())
			}
			return describe("removing the comment", err)
		case own != nil:
			_, _, err = c.api.Issues.EditComment(ctx, c.owner, c.name, own.GetID(), comment)
			if err = describe("updating the comment", err); !errors.Is(err, ErrNotFound) { // or else it has just been removed
				return err
			}
		}
		_, _, err = c.api.Issues.CreateComment(appending(ctx), c.owner, c.name, want.Number, comment)
		if reply := (*gh.ErrorResponse)(nil); err == nil || errors.Is(err, ErrRateLimited) || errors.As(err, &reply) && reply.Response.StatusCode < http.StatusInternalServerError {
			break
		}
	}
	return describe("posting the comment", err)
}

func (c *Client) findComment(ctx context.Context, number int, wanted func(*gh.IssueComment) bool) (*gh.IssueComment, error) {
	const mostPages = 50
	options := &gh.IssueListCommentsOptions{ListOptions: gh.ListOptions{PerPage: 100}}
	for range mostPages {
		comments, response, err := c.api.Issues.ListComments(ctx, c.owner, c.name, number, options)
		if err != nil {
			return nil, err
		}
		if i := slices.IndexFunc(comments, wanted); i >= 0 {
			return comments[i], nil
		}
		if options.Page = response.NextPage; options.Page == 0 {
			return nil, nil
		}
	}
	return nil, errors.New("there are too many")
}

// login names the token's owner. REST tells only for a person's token, and GraphQL for an app's too.
func (c *Client) login(ctx context.Context) string {
	if user, _, err := c.api.Users.Get(ctx, ""); err == nil && user.GetLogin() != "" {
		return user.GetLogin()
	}
	endpoint := "graphql"
	if strings.HasSuffix(c.api.BaseURL.Path, "/v3/") { // Enterprise Server has it beside the REST root
		endpoint = "../graphql"
	}
	var reply struct {
		Data struct{ Viewer struct{ Login string } }
	}
	if request, err := c.api.NewRequest(http.MethodPost, endpoint, map[string]string{"query": "{viewer{login}}"}); err == nil {
		if _, err := c.api.Do(ctx, request, &reply); err == nil && reply.Data.Viewer.Login != "" {
			return strings.TrimSuffix(reply.Data.Viewer.Login, "[bot]") + "[bot]"
		}
	}
	return "github-actions[bot]"
}
