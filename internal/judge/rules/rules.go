// Package rules is the one description of each rule, from which `cfn-gate
// explain`, SARIF output and docs/rules.md are written. Package checker applies them.
package rules

import "slices"

// The names of the rules.
const (
	PolicyDenied           = "policy-denied"
	DataLoss               = "data-loss"
	Orphaned               = "orphaned"
	StoreRenamed           = "store-renamed"
	RetentionWeakened      = "retention-weakened"
	PolicyWeakened         = "policy-weakened"
	PolicyIneffective      = "policy-ineffective"
	UpdateFails            = "update-fails"
	ExportInUse            = "export-in-use"
	NotAnalysed            = "not-analysed"
	IAMAccessWidened       = "iam-access-widened"
	IAMPolicyVersion       = "iam-policy-version"
	IAMIneffectiveDeny     = "iam-ineffective-deny"
	DeployRoleDenied       = "deploy-role-denied"
	StackSetTrust          = "stackset-trust"
	StackSetConfusedDeputy = "stackset-confused-deputy"
)

// Rule describes one rule.
type Rule struct {
	Name string
	// Severity is the default: error, warning or notice.
	Severity string
	// Summary is one line, and Reason says when it fires and why that matters.
	Summary, Reason string
	Remedies        []string
}

// Find gives the rule of that name.
func Find(name string) (Rule, bool) {
	i := slices.IndexFunc(All, func(r Rule) bool { return r.Name == name })
	if i < 0 {
		return Rule{}, false
	}
	return All[i], true
}

// Names lists the rules' names.
func Names() []string {
	names := make([]string, len(All))
	for i, r := range All {
		names[i] = r.Name
	}
	return names
}

const acceptIt = "If it is meant, add the `accept` entry that the report prints."

// All lists the rules.
var All = []Rule{
	{
		PolicyDenied, "error", "The stack policy denies the change",
		"CloudFormation finds this out during the update, and rolls the stack back. The policy that counts is the base's, since that is the one on the stack. " +
			"A possible change, or an edit to only `DeletionPolicy` or `UpdateReplacePolicy`, is a warning.",
		[]string{
			"Undo the edit, or make it in a way that the policy allows.",
			"Deploy once with the override policy that the report prints, and add that file as the stack's `override-policy`.",
			"Loosen the policy in a change of its own, and set it on the stack first.",
		},
	},
	{
		DataLoss, "error", "A store is deleted or replaced, and its data goes with it",
		"A replacement builds an empty resource and deletes the old one; `DeletionPolicy` does not apply to it. " +
			"It is a warning if a snapshot is taken, if the base explicitly says `Delete` for that case, or if the store is a log, queue, stream or cache. " +
			"Cluster members and read replicas hold no data of their own.",
		[]string{
			"Undo the edit. `cfn-gate explain TYPE` lists what replaces a type.",
			"For a replacement, add `UpdateReplacePolicy: Retain` or `Snapshot`.",
			"For a removal, deploy `DeletionPolicy: Retain` or `Snapshot` first, and remove the resource in a later change.",
			acceptIt,
		},
	},
	{
		Orphaned, "notice", "A retained resource leaves the stack",
		"It keeps its data and goes on costing, but nothing manages it. On a replacement it is a warning, since its users move to a new, empty one.",
		[]string{"Copy the data over, and delete the old resource by hand or import it into a stack."},
	},
	{
		StoreRenamed, "error", "A store seems to move to a new logical ID",
		"CloudFormation has no rename: it creates an empty resource, points every user at it, and deletes or abandons the old one.",
		[]string{
			"Keep the old logical ID. In the CDK, use `overrideLogicalId`.",
			"Rename it with stack refactoring, which works only on a stack with no stack policy.",
			"Deploy `DeletionPolicy: Retain`, then the removal, then import the resource under its new ID.",
			"If the change records a refactor or an import that is already done, add the `accept` entries that the report prints.",
		},
	},
	{
		RetentionWeakened, "warning", "A resource loses protection against deletion",
		"`DeletionPolicy`, `UpdateReplacePolicy` or deletion protection is loosened. Nothing is lost yet, but the next change can lose it.",
		[]string{"Put the protection back, unless this is the first step of removing the resource."},
	},
	{
		PolicyWeakened, "warning", "The new stack policy allows what the old one denies",
		"The change itself is still judged by the base's policy. Later ones will be judged by this one.",
		[]string{"Put the Deny back. For a single update, use an override policy instead."},
	},
	{
		PolicyIneffective, "warning", "A statement of the stack policy cannot do what it seems to",
		"Examples are a Deny with no `Resource`, a wildcard under `StringEquals`, an Allow with `NotResource`, and a mistyped logical ID or type. " +
			"It is a notice if the policy is unchanged.",
		[]string{"Correct the statement as the message says, and set the policy on the stack again."},
	},
	{
		UpdateFails, "error", "CloudFormation or the service will refuse the update",
		"Examples are a custom name kept through a replacement, a changed `Type`, two index changes at once, a reference that leads nowhere, " +
			"and the removal of a resource that the stored policy names.",
		[]string{"Follow the message. It also says when the obvious workaround would lose data."},
	},
	{
		ExportInUse, "error", "An export changes or goes while another stack imports it",
		"CloudFormation refuses the update for as long as the importer is deployed with the import. It is a warning if the two names only might match.",
		[]string{"Add the new value under a new export name, deploy the importers, and remove the old export in a later change."},
	},
	{
		NotAnalysed, "warning", "A changed part could not be judged",
		"A macro, a remote template, an unknown type, an unreadable file or a limit hides what the change does. The gate says so and does not guess.",
		[]string{
			"Review that part in a change set.",
			"For a nested stack, give `TemplateURL` as a path in the repository.",
			"For a private or new type, pass its registry schema with `--schemas`.",
		},
	},
	{
		IAMAccessWidened, "warning", "A principal gains access, or more principals gain trust",
		"Policies are compared by meaning, so splitting, reordering and narrowing are silent. " +
			"Scoped grants to a new principal, and to a service for a named source, are a notice.",
		[]string{"Grant only the actions and resources needed, and keep the conditions and Deny statements that were there."},
	},
	{
		IAMPolicyVersion, "notice", "A managed policy gets a new default version",
		"The version is live at once for every principal attached, and IAM keeps five. " +
			"Replacing or deleting the policy loses them all, and with them rollback, which is a warning.",
		[]string{"To roll back, revert the change. To keep the versions, leave `Description`, `Path` and `ManagedPolicyName` as they are."},
	},
	{
		IAMIneffectiveDeny, "warning", "A Deny leaves an equivalent action open",
		"`iam:CreatePolicyVersion` and `iam:SetDefaultPolicyVersion` can each change which version of a policy is in force.",
		[]string{"Deny both."},
	},
	{
		DeployRoleDenied, "error", "The deploy role cannot perform a change",
		"It applies when a deploy role is given. It blocks only if the operation's essential action is denied, or none of the service's write actions is allowed. " +
			"A lesser gap, or a permission that hangs on something unknown, is a notice.",
		[]string{"Grant the action to the role in a change of its own, and deploy that first."},
	},
	{
		StackSetTrust, "error", "The chain of roles of a self-managed StackSet is broken",
		"CloudFormation assumes the administration role, which assumes the execution role in each target account, which deploys the resources. " +
			"Only roles defined in the repository are judged.",
		[]string{"Mend the link that the message names."},
	},
	{
		StackSetConfusedDeputy, "warning", "The administration role's trust lacks or loses its source conditions",
		"Without `aws:SourceAccount` or `aws:SourceArn`, the trust does not say whose StackSets CloudFormation may use the role for. " +
			"If they name different accounts, no request meets both.",
		[]string{"Add `StringEquals` on `aws:SourceAccount` and `StringLike` on `aws:SourceArn`, both with the administrator account."},
	},
}
