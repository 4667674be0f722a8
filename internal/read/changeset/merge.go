package changeset

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/limit"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// A change set has two descriptions. The one with --include-property-values may leave out whole resources, with or
// without a warning. The one without it lists them all, and gives no values. Only both together tell everything.
// See https://github.com/aws/aws-cdk-cli/issues/1780.

// Coverage says whether a change set's list has every resource that changes.
type Coverage uint8

// What is known of the list.
const (
	Complete Coverage = iota
	// Unconfirmed is a list that has, or may have, been described only with values.
	Unconfirmed
	// Incomplete is such a list with AWS's warning that it leaves something out.
	Incomplete
)

// incompleteWarning is a part of the StatusReason by which AWS gives that warning.
const incompleteWarning = "incomplete ChangeSet data"

// coverage judges one description alone. An empty list does not show which way it was described.
func (s *ChangeSet) coverage(reason string) Coverage {
	switch {
	case strings.Contains(reason, incompleteWarning):
		return Incomplete
	case s.refusedAsEmpty:
		return Complete
	case s.HasValues || len(s.Changes) == 0:
		return Unconfirmed
	}
	return Complete
}

// Merge joins the descriptions of a change set, and of those of its nested stacks, in any order.
// It gives the outermost change set, from which [Change.Child] leads to the others.
func Merge(descriptions []*ChangeSet) (*ChangeSet, error) {
	if len(descriptions) == 0 {
		return nil, errors.New("no description of a change set is given")
	}
	var names []string
	byStack := map[string][]*ChangeSet{}
	for _, d := range descriptions {
		if byStack[d.Stack] == nil {
			names = append(names, d.Stack)
		}
		byStack[d.Stack] = append(byStack[d.Stack], d)
	}
	var sets []*ChangeSet
	for _, name := range names {
		set, err := mergeStack(byStack[name])
		if err != nil {
			return nil, err
		}
		sets = append(sets, set)
	}
	return nest(sets)
}

// mergeStack joins the descriptions that name one stack.
func mergeStack(descriptions []*ChangeSet) (*ChangeSet, error) {
	// The one with values leads, so that the order of the files makes no difference.
	if i := slices.IndexFunc(descriptions, func(d *ChangeSet) bool { return d.HasValues }); i > 0 {
		descriptions = slices.Concat(descriptions[i:], descriptions[:i])
	}
	merged := *descriptions[0]
	merged.Changes = nil
	merged.byID = map[string]*Change{}
	for _, d := range descriptions {
		if err := merged.add(d); err != nil {
			return nil, err
		}
	}
	merged.Coverage = mergedCoverage(descriptions, len(merged.Changes))
	return &merged, nil
}

func mergedCoverage(descriptions []*ChangeSet, changes int) Coverage {
	worst := Unconfirmed
	for _, d := range descriptions {
		// Of two empty lists, one that has no warning is taken to be the one without values.
		confirmsEmpty := changes == 0 && len(descriptions) > 1 && d.Coverage != Incomplete
		if confirmsEmpty || d.Coverage == Complete && len(d.Changes) == changes {
			return Complete
		}
		worst = max(worst, d.Coverage)
	}
	return worst
}

// differ reports whether two texts are both given, and are not the same.
func differ(a, b string) bool { return a != "" && b != "" && a != b }

// add takes in one more description of the change set.
func (s *ChangeSet) add(d *ChangeSet) error {
	start := template.Pos{File: d.File, Line: 1}
	if differ(s.id, d.id) || differ(s.name, d.name) || differ(s.StackID, d.StackID) {
		return template.Errorf(start, "this describes another change set than %s does; %s", s.File, describeAgain)
	}
	if s.refusedAsEmpty != d.refusedAsEmpty {
		return template.Errorf(start, "this contradicts %s on the change set's Status; %s", s.File, describeAgain)
	}
	for _, c := range d.Changes {
		known := s.byID[c.ID]
		if known == nil {
			own := *c
			s.Changes = append(s.Changes, &own)
			s.byID[c.ID] = &own
			continue
		}
		if key := known.contradiction(c); key != "" {
			return template.Errorf(c.Pos,
				"this contradicts %s on the %s of %s; %s", known.Pos, key, c.ID, describeAgain)
		}
		known.add(c)
	}
	if len(s.Changes) > limit.Resources {
		return errTooManyResources(start)
	}
	return nil
}

const describeAgain = "describe one change set both ways, by its ARN"

// contradiction names a key on which two entries for one resource cannot both be right, or gives "".
// An answer that is left open, as Dynamic and Conditional are, contradicts nothing.
func (c *Change) contradiction(other *Change) string {
	bothDecided := c.Action != Dynamic && other.Action != Dynamic
	opposite := min(c.Replacement, other.Replacement) == Never && max(c.Replacement, other.Replacement) == Always
	switch {
	case c.Type != other.Type:
		return "ResourceType"
	case bothDecided && c.Action != other.Action:
		return "Action"
	case bothDecided && opposite:
		return "Replacement"
	case differ(c.Policy, other.Policy):
		return "PolicyAction"
	case differ(c.Nested, other.Nested):
		return "ChangeSetId"
	}
	return ""
}

// add takes in another entry for the resource. Where one leaves a replacement open, the worse answer counts.
func (c *Change) add(other *Change) {
	if c.Action == Dynamic {
		c.Action = other.Action
	}
	c.Replacement = max(c.Replacement, other.Replacement)
	c.Policy = cmp.Or(c.Policy, other.Policy)
	c.Nested = cmp.Or(c.Nested, other.Nested)

	worst := map[string]Replacement{}
	for _, d := range c.Details {
		worst[d.place()] = max(worst[d.place()], d.Replacement)
	}
	c.Details = slices.Clone(c.Details)
	for _, d := range other.Details {
		known, listed := worst[d.place()]
		if !listed || d.Replacement > known {
			c.Details = append(c.Details, d)
		}
	}
}

func (d Detail) place() string { return strings.Join(d.Path, "/") }

// nest links each change set to the entry that names it, and gives the one that holds them all.
func nest(sets []*ChangeSet) (*ChangeSet, error) {
	named := map[string]bool{}
	unplaced := map[string]*ChangeSet{}
	for _, s := range sets {
		if s.id != "" {
			unplaced[s.id] = s
		}
		for _, c := range s.Changes {
			named[c.Nested] = c.Nested != ""
		}
	}
	outermost := slices.IndexFunc(sets, func(s *ChangeSet) bool { return !named[s.id] })
	root := sets[max(outermost, 0)]
	delete(unplaced, root.id)

	placed := map[*ChangeSet]bool{}
	var place func(s *ChangeSet)
	place = func(s *ChangeSet) {
		placed[s] = true
		for _, c := range s.Changes {
			c.Child = unplaced[c.Nested]
			if c.Child != nil {
				delete(unplaced, c.Nested)
				place(c.Child)
			}
		}
	}
	place(root)
	for _, s := range sets {
		if !placed[s] {
			return nil, template.Errorf(template.Pos{File: s.File, Line: 1},
				"this is a change set of %s, and is not nested in that of %s; check each by itself",
				s.Stack, root.Stack)
		}
	}
	return root, nil
}
