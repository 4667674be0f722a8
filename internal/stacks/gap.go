package stacks

import "github.com/cfn-gate/cfn-gate/internal/read/template"

// GapKind is a way in which a change does something that no update's check would notice.
type GapKind uint8

// The kinds of gap. A comment names the fields of [Gap] that its kind uses, beside File and Pos.
const (
	// FileUnused is a changed file that has a role and feeds no update: Role and Reason.
	FileUnused GapKind = iota
	// AppNotBuilt is a change to an app's source: Subject is the app's marker.
	AppNotBuilt
	// AppOutputUnchanged is like AppNotBuilt, for an app whose committed output stays as it is.
	AppOutputUnchanged
	// StackNotRead is a touched Update that has an obstacle.
	StackNotRead
	// PartNotExpanded is a change to the part, Subject, of an Update that only its deploy tool can expand.
	PartNotExpanded

	// BaseNotBuilt has what failed in Subject, and why in Fault.
	BaseNotBuilt
	// DependenciesChanged is a change to the packages of the app, Subject, for which none are installed.
	DependenciesChanged

	// FilesNotSearched has the files that could not be fetched in Others.
	FilesNotSearched
	// NoTemplateInFolders has the two generated folders in Others.
	NoTemplateInFolders
	// SubmoduleChanged has the setting that points into the submodule in Subject.
	SubmoduleChanged
	// DeployFileUnreadable and DeployFileUnreadableAtBase have a Fault.
	DeployFileUnreadable
	DeployFileUnreadableAtBase

	// EntryMatchesNoFile, EntryMatchesNoStack and EntryLeftBehind have the entry's template or name in Subject, and
	// its stack's name in Stack. The last has the template's new place in Others.
	EntryMatchesNoFile
	EntryMatchesNoStack
	EntryLeftBehind
	// PolicyOverruled has, in Others, a policy that the configuration gives an Update in vain.
	PolicyOverruled

	// ValuesFitSeveral has the templates in Others.
	ValuesFitSeveral
	// ValueWithoutParameter has the key in Subject, and the template that the file used to fit in Others.
	ValueWithoutParameter
	// ValuesMayReplaceRemoved has, in Others, the removed files that an Update's new parameter file may stand for.
	ValuesMayReplaceRemoved
	// ValuesNotYetUsed is a parameter file that only the head names for an Update.
	ValuesNotYetUsed
)

// Gap is something that a change does, and that is not checked.
type Gap struct {
	Kind GapKind
	// File is the changed file that the gap accounts for, if it is about one.
	File string
	Pos  template.Pos
	// Update is the stack that it concerns, or nil. Stack names one that has no update.
	Update *Update
	Stack  string
	// Unsure is set if the file may well not feed a stack at all.
	Unsure bool
	// MayBeBuilt is set if the file may be an input of the user's build, whose output is checked.
	MayBeBuilt bool

	Role    Role
	Reason  Reason
	Subject string
	Others  []string
	Fault   *template.Error
}
