package github

import (
	"context"
	"fmt"
	"slices"
	"strings"

	gh "github.com/google/go-github/v60/github"

	"github.com/cfn-gate/cfn-gate/internal/report"
)

// The limits of a check run.
const (
	annotationsPerCall = 50
	maxMessageBytes    = 60_000
	// maxAnnotations keeps to 20 calls, well under the limit on creating content.
	maxAnnotations = 1000
)

const checkRunName = "cfn-gate annotations"

// Annotate puts annotations in a check run of their own. It is neutral: the job gives the verdict.
func (c *Client) Annotate(ctx context.Context, commit string, annotations []report.Annotation) error {
	// A check run takes no annotation without a file.
	annotations = slices.DeleteFunc(slices.Clone(annotations), func(a report.Annotation) bool { return a.File == "" })
	summary := fmt.Sprintf("These are the %d annotations past the ten of each severity that a step shows. "+
		"The job's summary has the report.", len(annotations))
	if len(annotations) > maxAnnotations {
		summary += fmt.Sprintf(" %d of them are left out.", len(annotations)-maxAnnotations)
		annotations = annotations[:maxAnnotations]
	}
	var run *gh.CheckRun
	for batch := range slices.Chunk(annotations, annotationsPerCall) {
		output := &gh.CheckRunOutput{Title: gh.String("More findings"), Summary: &summary}
		for _, annotation := range batch {
			output.Annotations = append(output.Annotations, checkRunAnnotation(annotation))
		}
		var err error
		if run == nil {
			run, err = c.createCheckRun(ctx, commit, output)
		} else {
			err = c.addToCheckRun(ctx, run, output)
		}
		if err != nil {
			return describe("adding the check run", err)
		}
	}
	return nil
}

func (c *Client) createCheckRun(ctx context.Context, commit string, output *gh.CheckRunOutput) (*gh.CheckRun, error) {
	run, _, err := c.api.Checks.CreateCheckRun(appending(ctx), c.owner, c.name, gh.CreateCheckRunOptions{
		Name:       checkRunName,
		HeadSHA:    commit,
		Status:     gh.String("completed"),
		Conclusion: gh.String("neutral"),
		Output:     output,
	})
	return run, err
}

func (c *Client) addToCheckRun(ctx context.Context, run *gh.CheckRun, output *gh.CheckRunOutput) error {
	options := gh.UpdateCheckRunOptions{Name: checkRunName, Output: output}
	_, _, err := c.api.Checks.UpdateCheckRun(appending(ctx), c.owner, c.name, run.GetID(), options)
	return err
}

func checkRunAnnotation(a report.Annotation) *gh.CheckRunAnnotation {
	level := a.Level
	if level == "error" {
		level = "failure"
	}
	line := max(a.Line, 1)
	message := a.Message[:min(len(a.Message), maxMessageBytes)]
	return &gh.CheckRunAnnotation{
		Path:            &a.File,
		StartLine:       &line,
		EndLine:         &line,
		Title:           &a.Title,
		AnnotationLevel: &level,
		Message:         gh.String(strings.ToValidUTF8(message, "")),
	}
}
