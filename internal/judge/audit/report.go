package audit

import (
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// Report is the result of a check. It marshals to the documented JSON.
type Report struct {
	Version int           `json:"version"`
	Verdict Verdict       `json:"verdict"`
	Stacks  []StackReport `json:"stacks"`
}

// Verdict is the outcome of a check.
type Verdict string

// The outcomes of a check.
const (
	VerdictPass  Verdict = "pass"
	VerdictFail  Verdict = "fail"
	VerdictError Verdict = "error"
)

// StackReport is the result for one stack.
type StackReport struct {
	Name     string `json:"name"`
	Template string `json:"template"`
	// Region and Account are empty if they are not known.
	Region  string `json:"region,omitempty"`
	Account string `json:"account,omitempty"`
	// DeclaredIn is the configuration or deploy file that declares the stack, if one does.
	DeclaredIn string `json:"declaredIn,omitempty"`
	// Policy is the stack policy or override policy that applied, if any.
	Policy string `json:"policy,omitempty"`
	// Changes has the destructive ones first, and leaves out unchanged resources.
	Changes []Change `json:"changes"`
	// Findings has the most severe first.
	Findings []Finding `json:"findings"`
	// Notes say what was assumed about the stack as a whole.
	Notes []string `json:"notes,omitempty"`
	// Override is the narrowest override policy that lets the update through, if the policy denies it.
	Override string `json:"override,omitempty"`
	// Error is why the stack could not be checked, if it could not.
	Error *Fault `json:"error,omitempty"`
	// IsFile is set if this is no stack, but a file that has findings and belongs to none.
	IsFile bool `json:"isFile,omitempty"`
	// NoTemplate is set if Template is only a change set.
	NoTemplate bool `json:"-"`
	// Construct is the stack's path in a CDK app, if it has one.
	Construct string `json:"-"`

	// aliases are the other names by which an accept entry may call the stack.
	aliases []string
	// constructPaths has the construct path of each resource that has one and has a finding, by its ID.
	constructPaths map[string]string
}

// Fault is a fault in an input. File and Line are set where they are known.
type Fault struct {
	File    string `json:"file,omitempty"`
	Line    int    `json:"line,omitempty"`
	Message string `json:"message"`
}

func newFault(err error) *Fault {
	fault := template.AsError(err)
	return &Fault{File: fault.Pos.File, Line: int(fault.Pos.Line), Message: fault.Cause}
}

// Action is what an update does to a resource.
type Action string

// The actions of an update.
const (
	Add     Action = "Add"
	Modify  Action = "Modify"
	Replace Action = "Replace"
	Delete  Action = "Delete"
)

// actions lists them in the order of a report, the most destructive first.
var actions = []Action{Delete, Replace, Modify, Add}

// Compare orders two actions as a report does.
func (a Action) Compare(other Action) int {
	return slices.Index(actions, a) - slices.Index(actions, other)
}

// Certainty says how sure a change is.
type Certainty string

// The degrees of certainty.
const (
	// Certain is a change that happens, under some outcome of the template's conditions.
	Certain Certainty = "certain"
	// Possible is a change that depends on something that cannot be known offline.
	Possible Certainty = "possible"
)

// Fate is what becomes of the old resource on a Replace or a Delete.
type Fate string

// The fates of an old resource.
const (
	Destroyed Fate = "destroyed"
	Snapshot  Fate = "snapshot"
	Retained  Fate = "retained"
)

// Change is the worst that happens to one resource.
type Change struct {
	// LogicalID is Parent/Child for a resource of a nested stack or a StackSet.
	LogicalID string `json:"logicalId"`
	// ConstructPath is where the resource is in a CDK app, if that is known.
	ConstructPath string    `json:"constructPath,omitempty"`
	Type          string    `json:"type"`
	Action        Action    `json:"action"`
	Certainty     Certainty `json:"certainty"`
	// When names an outcome in which it happens, unless it happens in all.
	When   string  `json:"when,omitempty"`
	Fate   Fate    `json:"fate,omitempty"`
	Causes []Cause `json:"causes"`
	// Note says what was assumed.
	Note string `json:"note,omitempty"`
	// Routine is set for what every release brings, such as a new Lambda version, unless a finding is about it.
	Routine bool `json:"routine"`
	// Moved is set if the change comes only from a construct's new path.
	Moved Move `json:"-"`
	// Origin is where its worst effect starts. Follows is set if that is elsewhere, and it has no other cause.
	Origin  Origin `json:"-"`
	Follows bool   `json:"-"`
}

// Move is a construct's old and new path.
type Move struct {
	From, To string
}

// Cause is a reason for a change.
type Cause struct {
	// Path is what differs in the resource, such as Properties.DBName. It is empty if the resource comes or goes.
	Path string `json:"path"`
	// File and Line are where the author's edit is, which may be in another resource.
	File string `json:"file"`
	Line int    `json:"line"`
	// Via is the resource whose change this one follows from, if any.
	Via string `json:"via,omitempty"`
	// Before and After are the values, cut to a readable size.
	// One is empty if it is absent, and both are empty for a secret.
	Before string `json:"before,omitempty"`
	After  string `json:"after,omitempty"`
	// Hidden is set if they are a secret, and Routine if the cause tells a reviewer little.
	Hidden  bool `json:"-"`
	Routine bool `json:"-"`
}

// Finding is something that a reviewer should know.
type Finding struct {
	Rule     string         `json:"rule"`
	Severity judge.Severity `json:"severity"`
	// LogicalID is empty if the finding is about no one resource.
	LogicalID string `json:"logicalId"`
	File      string `json:"file"`
	Line      int    `json:"line"`
	// Column is 0 if it is not known.
	Column int `json:"column,omitempty"`
	// Message has the consequence on its first line, then the causes and the remedies.
	Message string `json:"message"`
	// Remedies are the parts of Message that say what the author can do. It is never nil.
	Remedies []string `json:"remedies"`
	// Accepted is the reason given in the entry that accepted it, if one did.
	Accepted string `json:"accepted,omitempty"`
	// Source is the data from which Message is printed. Code that needs a part of the message takes it from here.
	Source judge.Finding `json:"-"`
	// Origin is where its resource's change starts, if that is known. Follows is set if the finding comes from there.
	Origin  Origin `json:"-"`
	Follows bool   `json:"-"`
	Loss    Loss   `json:"-"`
}

func (r *Report) verdict(failOn judge.Severity) Verdict {
	for _, stack := range r.Stacks {
		if slices.ContainsFunc(stack.Findings, func(f Finding) bool { return f.Blocks(failOn) }) {
			return VerdictFail
		}
	}
	return VerdictPass
}

// Blocks reports whether the finding fails a check with that [Options.FailOn].
func (f Finding) Blocks(failOn judge.Severity) bool {
	return failOn != judge.Off && f.Accepted == "" && f.Severity.AtLeast(failOn)
}
