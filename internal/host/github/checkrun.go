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
	messageBytes       = 60_000
	// mostAnnotations keeps to 20 calls, well under the limit on creating content.
	mostAnnotations = 1000
)

// Annotate puts annotations in a check run of their own. It is neutral: the job gives the verdict.
func (c *Client) Annotate(ctx context.Context, commit string, annotations []report.Annotation) error {
	const name = "cfn-gate annotations"
	annotations = slices.DeleteFunc(slices.Clone(annotations), func(a report.Annotation) bool { return a.File == "" })
	summary := fmt.Sprintf("These are the %d annotations past the ten of each severity that a step shows. The job's summary has the report.", len(annotations))
	if left := len(annotations) - mostAnnotations; left > 0 {
		annotations, summary = annotations[:mostAnnotations], summary+fmt.Sprintf(" %d of them are left out.", left)
	}
	var run *gh.CheckRun
	for batch := range slices.Chunk(annotations, annotationsPerCall) {
		output := &gh.CheckRunOutput{Title: gh.String("More findings"), Summary: &summary}
		for _, a := range batch {
			line := gh.Int(max(a.Line, 1))
			output.Annotations = append(output.Annotations, &gh.CheckRunAnnotation{
				Path: &a.File, StartLine: line, EndLine: line, Title: &a.Title, AnnotationLevel: gh.String(strings.Replace(a.Level, "error", "failure", 1)),
				Message: gh.String(strings.ToValidUTF8(a.Message[:min(len(a.Message), messageBytes)], "")),
			})
		}
		var err error
		if run == nil {
			run, _, err = c.api.Checks.CreateCheckRun(appending(ctx), c.owner, c.name, gh.CreateCheckRunOptions{
				Name: name, HeadSHA: commit, Status: gh.String("completed"), Conclusion: gh.String("neutral"), Output: output,
			})
		} else {
			_, _, err = c.api.Checks.UpdateCheckRun(appending(ctx), c.owner, c.name, run.GetID(), gh.UpdateCheckRunOptions{Name: name, Output: output})
		}
		if err != nil {
			return describe("adding the check run", err)
		}
	}
	return nil
}
