// Package changeset reads what `aws cloudformation describe-change-set` prints.
package changeset

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/limit"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// ChangeSet is a whole change set that can be executed, or an empty one.
type ChangeSet struct {
	// File is its name in messages.
	File string
	// Stack is the stack's name, and StackID its ARN.
	Stack, StackID string
	Changes        []*Change
	Coverage       Coverage
	// HasValues is set if it was described with property values.
	HasValues bool

	// id is the change set's ARN.
	id, name string
	// refusedAsEmpty is set if CloudFormation failed it for having nothing to do.
	refusedAsEmpty bool
	byID           map[string]*Change
}

// Of finds a resource's change, or gives nil.
func (s *ChangeSet) Of(id string) *Change { return s.byID[id] }

// Action is what a change set does to a resource.
type Action string

// The actions of a change set.
const (
	Add    Action = "Add"
	Modify Action = "Modify"
	Remove Action = "Remove"
	Import Action = "Import"
	// Dynamic is an action that cannot be told beforehand.
	Dynamic Action = "Dynamic"
	// syncWithActual changes only CloudFormation's record.
	syncWithActual Action = "SyncWithActual"
)

// Replacement says whether an edit replaces its resource, from the least to the most.
type Replacement uint8

// The answers that a change set gives.
const (
	Never Replacement = iota
	Conditional
	Always
)

// Change is one resource's entry.
type Change struct {
	ID, Type    string
	Action      Action
	Replacement Replacement
	// Policy is what happens to the old resource: Delete, Retain or Snapshot, or "" if the entry does not say.
	Policy string
	// Nested is the ARN of a nested stack's own change set, if it has one.
	Nested string
	// Child is that change set, if its description was given too.
	Child *ChangeSet
	// Before and After are maps with what is known of the resource's Properties and attributes. Whole is set if that is all of them.
	Before, After *template.Node
	Whole         bool
	// Cut names an edited property whose new value is too long to be given, if there is one.
	Cut     string
	Details []Detail
	Pos     template.Pos
}

// Detail is one reason for a Modify.
type Detail struct {
	// Path is an attribute, or Properties and a property's name.
	Path        []string
	Replacement Replacement
	// Via is the resource whose change it follows from, if any.
	Via string
	Pos template.Pos
}

// Read parses one description of a change set. One that does not show what executing it would do is an error.
func Read(file string, data []byte) (*ChangeSet, error) {
	root, err := template.Parse(file, data)
	if err != nil {
		return nil, err
	}
	s := &ChangeSet{File: file, Stack: root.Get("StackName").Str(), StackID: root.Get("StackId").Str(), byID: map[string]*Change{}}
	s.id = root.Get("ChangeSetId").Str()
	s.name = root.Get("ChangeSetName").Str()
	s.refusedAsEmpty, err = checkStatus(file, root)
	if err != nil {
		return nil, err
	}
	nodes := 0
	for _, item := range root.Get("Changes").Each() {
		s.HasValues = s.HasValues || hasValues(item.Get("ResourceChange"))
		c, err := readChange(item)
		switch {
		case err != nil:
			return nil, err
		case s.byID[c.ID] != nil:
			return nil, template.Errorf(c.Pos, "%s is listed twice, first at line %d", c.ID, s.byID[c.ID].Pos.Line)
		case len(s.Changes) == limit.Resources:
			return nil, errTooManyResources(c.Pos)
		case c.Action != syncWithActual:
			s.Changes, s.byID[c.ID] = append(s.Changes, c), c
		}
		if nodes += c.Before.Size() + c.After.Size(); nodes > limit.Nodes {
			return nil, template.ErrTooManyNodes(c.Pos, "with its property values")
		}
	}
	s.Coverage = s.coverage(root.Get("StatusReason").Str())
	s.HasValues = s.HasValues || s.Coverage == Incomplete
	return s, nil
}

func errTooManyResources(pos template.Pos) error {
	return template.Errorf(pos, "the change set has more than the limit of %d resources", limit.Resources)
}

// emptyReasons are how CloudFormation says that there is nothing to do. The AWS CLI and SAM take both so.
var emptyReasons = []string{"The submitted information didn't contain changes", "No updates are to be performed"}

func checkStatus(file string, root *template.Node) (empty bool, err error) {
	status, reason := root.Get("Status"), root.Get("StatusReason").Str()
	switch {
	case status.Str() == "" || root.Get("StackName").Str() == "":
		return false, template.Errorf(template.Pos{File: file, Line: 1}, "not a change set: it has no Status or no StackName; give the whole output of aws cloudformation describe-change-set")
	case status.Text == "FAILED" && len(root.Get("Changes").Each()) == 0 && slices.ContainsFunc(emptyReasons, func(start string) bool { return strings.HasPrefix(reason, start) }):
		return true, nil
	case status.Text == "FAILED":
		return false, template.Errorf(status.Pos, "the change set failed: %s", cmp.Or(reason, "it gives no reason"))
	case status.Text != "CREATE_COMPLETE":
		return false, template.Errorf(status.Pos, "the change set is %s, not CREATE_COMPLETE; run aws cloudformation wait change-set-create-complete before describing it", status.Text)
	case root.Get("NextToken").Str() != "":
		return false, template.Errorf(root.Get("NextToken").Pos, "the change set is cut short, since it has a NextToken; describe it with no --max-items or --no-paginate")
	case root.Get("ExecutionStatus").Str() == "OBSOLETE":
		return false, template.Errorf(root.Get("ExecutionStatus").Pos, "the change set is obsolete, since the stack has been updated; create it again")
	case !root.Get("Changes").Is(template.List):
		return false, template.Errorf(cmp.Or(root.Get("Changes"), root).Pos, "the change set has no list of Changes")
	}
	return false, nil
}

var (
	actions      = map[string]Action{"Add": Add, "Modify": Modify, "Remove": Remove, "Import": Import, "Dynamic": Dynamic, "SyncWithActual": syncWithActual}
	replacements = map[string]Replacement{"False": Never, "Conditional": Conditional, "True": Always, "false": Never, "true": Always}
	recreations  = map[string]Replacement{"": Never, "Never": Never, "Conditionally": Conditional, "Always": Always}
	policies     = map[string]string{
		"": "", "Delete": "Delete", "Retain": "Retain", "Snapshot": "Snapshot", "ReplaceAndDelete": "Delete", "ReplaceAndRetain": "Retain", "ReplaceAndSnapshot": "Snapshot",
	}
)

// oneOf reads a key that has a fixed set of words. A new word may mean a new harm, so it is an error.
func oneOf[T any](n *template.Node, key string, words map[string]T, err *error) T {
	v, known := words[n.Get(key).Str()]
	if word := n.Get(key); word == nil && !known {
		*err = cmp.Or(*err, template.Errorf(n.Pos, "this change has no %s", key))
	} else if word != nil && (!known || !word.Is(template.Scalar)) {
		*err = cmp.Or(*err, template.Errorf(word.Pos, "%q is not a known %s", word.Text, key))
	}
	return v
}

func readChange(item *template.Node) (c *Change, err error) {
	n := item.Get("ResourceChange")
	c = &Change{ID: n.Get("LogicalResourceId").Str(), Type: n.Get("ResourceType").Str(), Nested: n.Get("ChangeSetId").Str()}
	if c.ID == "" || c.Type == "" {
		return nil, template.Errorf(item.Pos, "a change must have a ResourceChange, with a LogicalResourceId and a ResourceType")
	} else if c.Pos = n.Get("LogicalResourceId").Pos; max(len(c.ID), len(c.Type)) > limit.NameBytes {
		return nil, template.Errorf(c.Pos, "a logical ID or a type is longer than the limit of %d bytes", limit.NameBytes)
	}
	c.Action, c.Policy = oneOf(n, "Action", actions, &err), oneOf(n, "PolicyAction", policies, &err)
	for _, d := range n.Get("Details").Each() {
		if d.Get("Target", "Attribute").Str() != "" && d.Get("ChangeSource").Str() != "NoModification" {
			c.Details = append(c.Details, readDetail(d, &err))
		}
		if strings.Contains(d.Get("Target", "AfterValue").Str(), truncated) {
			c.Cut = d.Get("Target", "Name").Str()
		}
	}
	switch {
	case c.Action != Modify:
	case n.Get("Replacement") == nil && c.Details != nil: // the worst detail decides
		for _, d := range c.Details {
			c.Replacement = max(c.Replacement, d.Replacement)
		}
	default:
		c.Replacement = oneOf(n, "Replacement", replacements, &err)
	}
	return c, cmp.Or(err, c.readValues(n))
}

func readDetail(n *template.Node, err *error) Detail {
	target := n.Get("Target")
	d := Detail{Path: []string{target.Get("Attribute").Str()}, Replacement: oneOf(target, "RequiresRecreation", recreations, err), Pos: target.Pos}
	if name := target.Get("Name").Str(); d.Path[0] == "Tags" {
		d.Path = []string{"Properties", "Tags"}
	} else if d.Path[0] == "Properties" && name != "" {
		d.Path = append(d.Path, name)
	}
	if n.Get("Evaluation").Str() == "Dynamic" {
		d.Replacement = min(d.Replacement, Conditional)
	}
	if strings.HasPrefix(n.Get("ChangeSource").Str(), "Resource") {
		d.Via, _, _ = strings.Cut(n.Get("CausingEntity").Str(), ".")
	}
	return d
}
