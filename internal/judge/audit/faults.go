package audit

import (
	"bytes"
	"cmp"
	"errors"
	"path"
	"path/filepath"
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/rules"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// This file decides what a fault in an input file comes to. A fault that the change brings is an error.
// With [Options.TolerateBaseFaults], one that the base has already is only a finding, so that its fix can merge.

// isExcusable reports whether an error, if the base has it, need not end the check. That is so for a fault in a
// file's content, which a change can fix, and not for a file that could not be fetched.
func (a *audit) isExcusable(err error) bool {
	var fault *template.Error
	return a.TolerateBaseFaults && errors.As(err, &fault) && !errors.Is(err, template.ErrUnavailable)
}

// hasExcusableBase reports whether the base, resolved by itself, has a fault that need not end the check.
func (a *audit) hasExcusableBase(in resolve.Input) bool {
	return a.TolerateBaseFaults && a.isExcusable(faultOfBase(in))
}

// faultOfBase resolves the base by itself, as if it were the head of a new stack, and gives its fault or nil.
func faultOfBase(in resolve.Input) error {
	in.Head = in.Base
	in.Base = resolve.Side{}
	_, _, err := resolve.Resolve(value.NewAlgebra(), in)
	return err
}

// usableSides gives what to use for each side of a file other than the template. kind says what the file is.
// If the base has an excusable fault, the head stands in for it. If the head has one too, both are nil.
func usableSides[T any](a *audit, kind string, base, head loaded[T]) (baseValue, headValue *T, err error) {
	if base.err == nil {
		return base.value, head.value, head.err
	}
	if !a.isExcusable(base.err) {
		return nil, nil, cmp.Or(head.err, base.err)
	}
	if head.err != nil {
		a.addFinding(rules.UnreadableOnBothSides(kind, head.err))
	} else {
		a.addNote("The base's " + kind + " cannot be read, so the head's stands in for it.")
	}
	return head.value, head.value, nil
}

// reportBrokenBase adds the finding for a template whose base has an excusable fault. headFault is the head's fault
// in parsing, if it has one. It returns an error only if the head has a fault that is not excusable.
func (a *audit) reportBrokenBase(in resolve.Input, baseFault, headFault error) error {
	if headFault == nil {
		// The head parses, but it may still fail to resolve.
		in.Base.Root = nil
		_, headFault = a.compare(in)
	}
	switch {
	case headFault == nil:
		a.addFinding(rules.UnreadableBaseTemplate(a.result.Template, baseFault))
	case a.isExcusable(headFault):
		a.addFinding(rules.UnreadableTemplate(headFault))
	default:
		return headFault
	}
	return nil
}

// maxBrokenParts is how many files may be left out of one stack. Each costs another comparison.
const maxBrokenParts = 20

// compareWithoutBrokenParts compares the two sides. While that fails on a nested template or an include that the
// base cannot read, it adds that file to in.Unread and tries again. So a broken part hides only itself.
func (a *audit) compareWithoutBrokenParts(in *resolve.Input) (*judge.Update, error) {
	for {
		update, err := a.compare(*in)
		if err == nil {
			return update, nil
		}
		fault := faultOfBase(*in)
		if !a.isExcusable(fault) {
			return nil, err
		}
		part := template.AsError(fault).Pos.File
		if !canLeaveOut(*in, part) {
			return nil, err
		}
		in.Unread = append(in.Unread, part)

		if bytes.Equal(contentOfPart(in.Base.File, part), contentOfPart(in.Head.File, part)) {
			a.addNote("It is checked without " + part + ", which cannot be read (" + fault.Error() + ").")
		} else {
			a.addFinding(rules.UnreadablePart(part, fault))
		}
	}
}

// canLeaveOut reports whether a stack can be compared once more, without the file of that name.
func canLeaveOut(in resolve.Input, name string) bool {
	isPart := name != "" && name != in.Base.File.Name
	if !isPart || in.Base.Partial || in.Head.Root == nil {
		return false
	}
	return len(in.Unread) < maxBrokenParts && !slices.Contains(in.Unread, name)
}

// contentOfPart gives a nested template or an include as it is on the side of a root template, or nil.
func contentOfPart(root template.File, name string) []byte {
	relative, _ := filepath.Rel(path.Dir(root.Name), name) // Both names start from the same folder.
	file, _ := root.Beside(relative)
	content, _ := file.Load()
	return content
}
