package github

import (
	"context"
	"errors"
	"net/http"
	"strings"
	"sync"

	gh "github.com/google/go-github/v60/github"
)

// CommentBytes is the largest comment that GitHub is known to take.
const CommentBytes = 65_536

// SetComment makes the token's own comment that starts with marker say body, or removes it if body is empty.
func (c *Client) SetComment(ctx context.Context, number int, marker, body string) error {
	comment := &gh.IssueComment{Body: gh.String(marker + "\n" + body)}
	login := sync.OnceValue(func() string { return c.login(ctx) })
	const tries = 2 // a post that failed may have got through, so it is looked for before it is repeated
	var err error
	for range tries {
		var own *gh.IssueComment
		switch own, err = c.findComment(ctx, number, marker, login); {
		case err != nil:
			return describe("listing the comments", err)
		case own == nil && body == "", own.GetBody() == comment.GetBody():
			return nil
		case body == "":
			_, err = c.api.Issues.DeleteComment(ctx, c.owner, c.name, own.GetID())
			return describe("removing the comment", err)
		case own != nil:
			_, _, err = c.api.Issues.EditComment(ctx, c.owner, c.name, own.GetID(), comment)
			return describe("updating the comment", err)
		}
		_, _, err = c.api.Issues.CreateComment(appending(ctx), c.owner, c.name, number, comment)
		if reply := (*gh.ErrorResponse)(nil); err == nil || errors.As(err, &reply) && reply.Response.StatusCode < http.StatusInternalServerError {
			break
		}
	}
	return describe("posting the comment", err)
}

// findComment goes by the author too, since anyone can write the marker.
func (c *Client) findComment(ctx context.Context, number int, marker string, login func() string) (*gh.IssueComment, error) {
	const mostPages = 50
	options := &gh.IssueListCommentsOptions{ListOptions: gh.ListOptions{PerPage: 100}}
	for range mostPages {
		comments, response, err := c.api.Issues.ListComments(ctx, c.owner, c.name, number, options)
		if err != nil {
			return nil, err
		}
		for _, comment := range comments {
			if strings.HasPrefix(comment.GetBody(), marker) && comment.GetUser().GetLogin() == login() {
				return comment, nil
			}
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
