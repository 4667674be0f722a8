package action

import (
	"context"
	"crypto/sha256"
	"fmt"
	"regexp"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/host/github"
	"github.com/cfn-gate/cfn-gate/internal/judge"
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

// deservesComment reports whether a reviewer needs to hear of a result.
func deservesComment(view report.View) bool {
	if view.Err != nil || view.Destroys() {
		return true
	}
	for _, stack := range view.Stacks {
		for _, finding := range stack.Findings {
			// A remark on an unchanged policy would come on every pull request.
			isStandingRemark := finding.Rule == rules.PolicyIneffective.Name && finding.Severity == judge.Notice
			if !isStandingRemark {
				return true
			}
		}
	}
	return false
}

func (s *step) updateComment(ctx context.Context) error {
	pr := s.event.PullRequest
	if pr == nil || s.comment == commentNever {
		return nil
	}
	author := s.signature()
	comment := github.Comment{Number: pr.Number, Head: pr.Head.SHA, Owns: author.owns}
	if s.comment == commentAlways || deservesComment(s.view) {
		start := author.String()
		comment.Body = start + s.markdown(github.MaxCommentBytes-len(start))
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
	own := signature{
		marker: s.marker(),
		job:    digest(s.Getenv("GITHUB_WORKFLOW"), s.Getenv("GITHUB_JOB"), s.Getenv("GITHUB_ACTION")),
	}
	if s.generated == nil {
		return own
	}
	var files []string
	for _, name := range s.generated.Paths() {
		files = append(files, name, s.generated.ID(name))
	}
	own.run = digest(s.Getenv("GITHUB_RUN_ID"), s.Getenv("GITHUB_RUN_ATTEMPT"))
	own.templates = digest(files...)
	return own
}

// marker gives a comment's first line, which has a digest of the inputs that say what is checked, if any is given.
func (s *step) marker() string {
	var values []string
	for _, name := range Inputs {
		value := s.Input(name)
		switch name {
		case "token", "comment", "fail-on":
			// action.yml gives these three defaults, and they do not change what is found.
			continue
		case "deployed", "change-set":
			// Comments that are already posted have markers that were made without these two.
			if value == "" {
				continue
			}
		}
		values = append(values, value)
	}
	if strings.Join(values, "") == "" {
		return "<!-- cfn-gate -->\n"
	}
	return "<!-- cfn-gate " + digest(values...) + " -->\n"
}

func (own signature) String() string {
	return fmt.Sprintf("%s<!-- job=%s run=%s templates=%s -->\n", own.marker, own.job, own.run, own.templates)
}

var signedBy = regexp.MustCompile(`^<!-- job=(\w*) run=(\w*) templates=(\w*) -->`)

// owns reports whether a comment is this job's.
func (own signature) owns(body string) bool {
	rest, hasMarker := strings.CutPrefix(strings.ReplaceAll(body, "\r", ""), own.marker)
	if !hasMarker {
		return false
	}
	match := signedBy.FindStringSubmatch(rest)
	if match == nil {
		// A comment of an earlier release has only the marker, and is taken over.
		return true
	}
	other := signature{job: match[1], run: match[2], templates: match[3]}
	isAnotherLeg := other.run == own.run && other.templates != own.templates
	return other.job == own.job && !isAnotherLeg
}
