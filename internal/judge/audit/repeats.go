package audit

import (
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// refuseNewRepeats fails if the change gives a key a second, different value, which would hide the first.
// A repeated key that the base has too is already deployed as its last value.
func (a *audit) refuseNewRepeats() error {
	if a.live != nil {
		return nil // packaging drops repeated keys, so useDeployed has asked the repository's base instead
	}
	head := repeatsOf(a.update.Head)
	if len(head) == 0 {
		return nil
	}
	return template.RefuseNewRepeats(repeatsOf(a.update.Base), head)
}

func repeatsOf(side *resolve.Stack) []template.Repeat {
	var repeats []template.Repeat
	for _, document := range side.Documents {
		repeats = append(repeats, template.Repeats(document)...)
	}
	return repeats
}
