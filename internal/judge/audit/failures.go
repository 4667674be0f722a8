package audit

import (
	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/rules"
	"github.com/cfn-gate/cfn-gate/internal/judge/say"
	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

// CloudFormation deletes old resources last, so an update that fails loses nothing. While a failure blocks, it is
// reported in place of the losses that come after it. Once it is accepted or made milder, they are reported again.

// failuresFirst leaves out the losses that a blocking failure keeps the update from reaching.
// The failure gets a note that lists them.
func (o Options) failuresFirst(result *StackReport, sets *value.Algebra, findings []judge.Finding) []judge.Finding {
	failures := o.blockingFailures(result, findings)
	lossesBehind := map[int][]say.Text{}
	isUnreached := map[int]bool{}
	for i, finding := range findings {
		if finding.Loss.IsEmpty() || !o.isOpen(result, finding, judge.Warning) {
			continue
		}
		if failure, found := failureBefore(finding, failures, sets); found {
			lossesBehind[failure.index] = append(lossesBehind[failure.index], finding.Loss)
			isUnreached[i] = true
		}
	}

	var kept []judge.Finding
	for i, finding := range findings {
		if losses := lossesBehind[i]; losses != nil {
			finding = rules.WithLossesAhead(finding, losses)
		}
		if !isUnreached[i] {
			kept = append(kept, finding)
		}
	}
	return kept
}

// blockingFailure is an error of the rule update-fails, with its place among the findings.
type blockingFailure struct {
	judge.Finding
	index int
}

// blockingFailures lists the first failures that block the change, and whose outcomes are known.
func (o Options) blockingFailures(result *StackReport, findings []judge.Finding) []blockingFailure {
	// Each loss is compared with each failure.
	const maxFailures = 50
	var failures []blockingFailure
	for i, finding := range findings {
		isFailure := finding.Rule == rules.UpdateFails && finding.When != outcome.Never
		if isFailure && len(failures) < maxFailures && o.isOpen(result, finding, judge.Error) {
			failures = append(failures, blockingFailure{finding, i})
		}
	}
	return failures
}

// failureBefore finds a failure that happens in every outcome in which a loss does.
// It prefers one on the same resource, and otherwise takes the first.
func failureBefore(loss judge.Finding, failures []blockingFailure, sets *value.Algebra) (blockingFailure, bool) {
	var covering []blockingFailure
	for _, failure := range failures {
		if sets.Minus(loss.When, failure.When) == outcome.Never {
			covering = append(covering, failure)
		}
	}
	if len(covering) == 0 {
		return blockingFailure{}, false
	}
	for _, failure := range covering {
		if failure.ID == loss.ID {
			return failure, true
		}
	}
	return covering[0], true
}
