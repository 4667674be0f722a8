// Package changeset reads what `aws cloudformation describe-change-set` prints.
package changeset

import (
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
	// Before and After are maps with what is known of the resource's Properties and attributes.
	Before, After *template.Node
	// HasAllValues is set if that is all of them.
	HasAllValues bool
	// TruncatedProperty names an edited property whose new value is too long to be given, if there is one.
	TruncatedProperty string
	Details           []Detail
	Pos               template.Pos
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
