package changeset

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/limit"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// Read parses one description of a change set. One that does not show what executing it would do is an error.
func Read(file string, data []byte) (*ChangeSet, error) {
	root, err := template.Parse(file, data)
	if err != nil {
		return nil, err
	}
	s := &ChangeSet{
		File:           file,
		Stack:          root.Get("StackName").Str(),
		StackID:        root.Get("StackId").Str(),
		id:             root.Get("ChangeSetId").Str(),
		name:           root.Get("ChangeSetName").Str(),
		refusedAsEmpty: isRefusedAsEmpty(root),
		byID:           map[string]*Change{},
	}
	if root.Get("Status").Str() == "" || s.Stack == "" {
		return nil, template.Errorf(template.Pos{File: file, Line: 1},
			"not a change set: it has no Status or no StackName; "+
				"give the whole output of aws cloudformation describe-change-set")
	}
	if !s.refusedAsEmpty {
		if err := checkExecutable(root); err != nil {
			return nil, err
		}
	}
	if err := s.readChanges(root.Get("Changes").Each()); err != nil {
		return nil, err
	}
	s.Coverage = s.coverage(root.Get("StatusReason").Str())
	if s.Coverage == Incomplete { // AWS gives that warning only in a description with values.
		s.HasValues = true
	}
	return s, nil
}

// emptyReasons are how CloudFormation says that there is nothing to do. The AWS CLI and SAM take both so.
var emptyReasons = []string{"The submitted information didn't contain changes", "No updates are to be performed"}

func isRefusedAsEmpty(root *template.Node) bool {
	if root.Get("Status").Str() != "FAILED" || len(root.Get("Changes").Each()) > 0 {
		return false
	}
	reason := root.Get("StatusReason").Str()
	return slices.ContainsFunc(emptyReasons, func(start string) bool { return strings.HasPrefix(reason, start) })
}

// checkExecutable gives an error unless a change set is ready to execute, and is described to its end.
func checkExecutable(root *template.Node) error {
	status := root.Get("Status")
	nextToken := root.Get("NextToken")
	execution := root.Get("ExecutionStatus")
	changes := root.Get("Changes")
	switch {
	case status.Text == "FAILED":
		reason := cmp.Or(root.Get("StatusReason").Str(), "it gives no reason")
		return template.Errorf(status.Pos, "the change set failed: %s", reason)
	case status.Text != "CREATE_COMPLETE":
		return template.Errorf(status.Pos, "the change set is %s, not CREATE_COMPLETE; "+
			"run aws cloudformation wait change-set-create-complete before describing it", status.Text)
	case nextToken.Str() != "":
		return template.Errorf(nextToken.Pos,
			"the change set is cut short, since it has a NextToken; describe it with no --max-items or --no-paginate")
	case execution.Str() == "OBSOLETE":
		return template.Errorf(execution.Pos,
			"the change set is obsolete, since the stack has been updated; create it again")
	case !changes.Is(template.List):
		return template.Errorf(cmp.Or(changes, root).Pos, "the change set has no list of Changes")
	}
	return nil
}

func (s *ChangeSet) readChanges(items []*template.Node) error {
	nodes := 0
	for _, item := range items {
		c, err := readChange(item)
		if err != nil {
			return err
		}
		if first := s.byID[c.ID]; first != nil {
			return template.Errorf(c.Pos, "%s is listed twice, first at line %d", c.ID, first.Pos.Line)
		}
		if len(s.Changes) == limit.Resources {
			return errTooManyResources(c.Pos)
		}
		nodes += c.Before.Size() + c.After.Size()
		if nodes > limit.Nodes {
			return template.ErrTooManyNodes(c.Pos, "with its property values")
		}
		s.HasValues = s.HasValues || hasValues(item.Get("ResourceChange"))
		if c.Action != syncWithActual {
			s.Changes = append(s.Changes, c)
			s.byID[c.ID] = c
		}
	}
	return nil
}

func errTooManyResources(pos template.Pos) error {
	return template.Errorf(pos, "the change set has more than the limit of %d resources", limit.Resources)
}

// These give the meaning of each word that a key may have. A key may be left out only if "" is among its words.
var (
	actions = map[string]Action{
		"Add":            Add,
		"Modify":         Modify,
		"Remove":         Remove,
		"Import":         Import,
		"Dynamic":        Dynamic,
		"SyncWithActual": syncWithActual,
	}
	replacements = map[string]Replacement{
		"False":       Never,
		"false":       Never,
		"Conditional": Conditional,
		"True":        Always,
		"true":        Always,
	}
	recreations = map[string]Replacement{"": Never, "Never": Never, "Conditionally": Conditional, "Always": Always}
	policies    = map[string]string{
		"":                   "",
		"Delete":             "Delete",
		"Retain":             "Retain",
		"Snapshot":           "Snapshot",
		"ReplaceAndDelete":   "Delete",
		"ReplaceAndRetain":   "Retain",
		"ReplaceAndSnapshot": "Snapshot",
	}
)

// readWord reads a key that has a fixed set of words. A new word may mean a new harm, so it is an error.
func readWord[T any](n *template.Node, key string, words map[string]T) (T, error) {
	word := n.Get(key)
	meaning, known := words[word.Str()]
	switch {
	case word == nil && !known:
		return meaning, template.Errorf(n.Pos, "this change has no %s", key)
	case word != nil && (!known || !word.Is(template.Scalar)):
		return meaning, template.Errorf(word.Pos, "%q is not a known %s", word.Text, key)
	}
	return meaning, nil
}

// readChange reads one item of Changes.
func readChange(item *template.Node) (*Change, error) {
	n := item.Get("ResourceChange")
	id := n.Get("LogicalResourceId")
	c := &Change{ID: id.Str(), Type: n.Get("ResourceType").Str(), Nested: n.Get("ChangeSetId").Str()}
	if c.ID == "" || c.Type == "" {
		return nil, template.Errorf(item.Pos,
			"a change must have a ResourceChange, with a LogicalResourceId and a ResourceType")
	}
	c.Pos = id.Pos
	if max(len(c.ID), len(c.Type)) > limit.NameBytes {
		return nil, template.Errorf(c.Pos,
			"a logical ID or a type is longer than the limit of %d bytes", limit.NameBytes)
	}
	var err error
	c.Action, err = readWord(n, "Action", actions)
	if err != nil {
		return nil, err
	}
	c.Policy, err = readWord(n, "PolicyAction", policies)
	if err != nil {
		return nil, err
	}
	if err := c.readDetails(n.Get("Details").Each()); err != nil {
		return nil, err
	}
	c.Replacement, err = c.readReplacement(n)
	if err != nil {
		return nil, err
	}
	return c, c.readValues(n)
}

// readReplacement gives what an entry says of replacement. If it says nothing, its worst detail decides.
func (c *Change) readReplacement(n *template.Node) (Replacement, error) {
	if c.Action != Modify {
		return Never, nil
	}
	if n.Get("Replacement") != nil || len(c.Details) == 0 {
		return readWord(n, "Replacement", replacements)
	}
	worst := Never
	for _, d := range c.Details {
		worst = max(worst, d.Replacement)
	}
	return worst, nil
}

func (c *Change) readDetails(details []*template.Node) error {
	for _, n := range details {
		target := n.Get("Target")
		if strings.Contains(target.Get("AfterValue").Str(), truncated) {
			c.TruncatedProperty = target.Get("Name").Str()
		}
		if target.Get("Attribute").Str() == "" || n.Get("ChangeSource").Str() == "NoModification" {
			continue
		}
		d, err := readDetail(n)
		if err != nil {
			return err
		}
		c.Details = append(c.Details, d)
	}
	return nil
}

func readDetail(n *template.Node) (Detail, error) {
	target := n.Get("Target")
	replacement, err := readWord(target, "RequiresRecreation", recreations)
	if err != nil {
		return Detail{}, err
	}
	if n.Get("Evaluation").Str() == "Dynamic" { // The value may turn out not to change.
		replacement = min(replacement, Conditional)
	}
	d := Detail{Path: editedPath(target), Replacement: replacement, Pos: target.Pos}
	if strings.HasPrefix(n.Get("ChangeSource").Str(), "Resource") {
		d.Via, _, _ = strings.Cut(n.Get("CausingEntity").Str(), ".")
	}
	return d, nil
}

// editedPath gives the attribute or the property that a detail's target names. AWS lists Tags as an attribute.
func editedPath(target *template.Node) []string {
	attribute := target.Get("Attribute").Str()
	name := target.Get("Name").Str()
	switch {
	case attribute == "Tags":
		return []string{"Properties", "Tags"}
	case attribute == "Properties" && name != "":
		return []string{attribute, name}
	}
	return []string{attribute}
}
