package action

import (
	"context"
	"crypto/sha256"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/host/github"
	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/audit"
	"github.com/cfn-gate/cfn-gate/internal/judge/rules"
	"github.com/cfn-gate/cfn-gate/internal/report"
)

// commentMode is the input comment.
type commentMode int

const (
	commentNever commentMode = iota
	commentIfDeserved
	commentAlways
)

func readCommentMode(text string) (commentMode, error) {
	switch text {
	case "false", "False", "FALSE":
		return commentNever, nil
	case "", "true", "True", "TRUE":
		return commentIfDeserved, nil
	case "always", "Always", "ALWAYS":
		return commentAlways, nil
	}
	return commentNever, fmt.Errorf("the input comment must be true, false or always, not %q", text)
}

// deservesComment reports whether a reviewer needs to hear of a result. A remark on an unchanged policy would come on every pull request.
func deservesComment(view report.View) bool {
	return view.Err != nil || view.Destroys() || slices.ContainsFunc(view.Stacks, func(stack audit.StackReport) bool {
		return slices.ContainsFunc(stack.Findings, func(f audit.Finding) bool {
			return f.Rule != rules.PolicyIneffective.Name || f.Severity != judge.Notice
		})
	})
}

func (s *step) updateComment(ctx context.Context) error {
	pr := s.event.PullRequest
	if pr == nil || s.comment == commentNever {
		return nil
	}
	author := s.signature()
	comment := github.Comment{Number: pr.Number, Head: pr.Head.SHA, Owns: author.owns}
	if s.comment == commentAlways || deservesComment(s.view) {
		comment.Body = author.String() + s.markdown(github.CommentBytes-len(author.String()))
	}
	return s.client.SetComment(ctx, comment)
}

// signature is the hidden start of a comment, which says whose it is.
type signature struct {
	// marker stands for the inputs, and job for the step's place in its workflow.
	marker, job string
	// The legs of a matrix have the same place, and may differ only in the templates that they generate.
	// Within one run, those tell them apart.
	run, templates string
}

func digest(parts ...string) string {
	return fmt.Sprintf("%.6x", sha256.Sum256([]byte(strings.Join(parts, "\x00"))))
}

func (s *step) signature() signature {
	own := signature{marker: "<!-- cfn-gate -->\n", job: digest(s.Getenv("GITHUB_WORKFLOW"), s.Getenv("GITHUB_JOB"), s.Getenv("GITHUB_ACTION"))}
	var scope, files []string
	for _, name := range Inputs {
		// action.yml gives these three defaults, and they do not change what is found.
		unused := s.Input(name) == "" && (name == "deployed" || name == "change-set") // stored markers were made without these
		if name != "token" && name != "comment" && name != "fail-on" && !unused {
			scope = append(scope, s.Input(name))
		}
	}
	if strings.Join(scope, "") != "" {
		own.marker = "<!-- cfn-gate " + digest(scope...) + " -->\n"
	}
	if s.generated != nil {
		for _, name := range s.generated.Paths() {
			files = append(files, name, s.generated.ID(name))
		}
		own.run, own.templates = digest(s.Getenv("GITHUB_RUN_ID"), s.Getenv("GITHUB_RUN_ATTEMPT")), digest(files...)
	}
	return own
}

func (own signature) String() string {
	return fmt.Sprintf("%s<!-- job=%s run=%s templates=%s -->\n", own.marker, own.job, own.run, own.templates)
}

var signedBy = regexp.MustCompile(`^<!-- job=(\w*) run=(\w*) templates=(\w*) -->`)

// owns also takes over a comment of an earlier release, which has only the marker.
func (own signature) owns(body string) bool {
	rest, marked := strings.CutPrefix(strings.ReplaceAll(body, "\r", ""), own.marker)
	other := signedBy.FindStringSubmatch(rest)
	return marked && (other == nil || other[1] == own.job && (other[2] != own.run || other[3] == own.templates))
}
