// Package checker works out what a CloudFormation update will do, and judges
// that against the stack policy and the resources' deletion policies. It needs
// no AWS credentials, and reads only through [fs.FS].
package checker

import (
	"context"
	"io/fs"

	"github.com/cfn-gate/cfn-gate/internal/judge/audit"
)

// File is a file to read. The zero File is none.
type File struct {
	// FS also bounds what nested stacks and includes may read.
	FS   fs.FS
	Path string
	// Name is how the report calls the file. The default is Path.
	Name string
	// Part picks an environment of a SAM configuration, a stack of
	// describe-stacks output, or the role of a template that has several.
	Part string
}

// Revision is the files of a stack on one side of an update.
type Revision struct {
	// Template is none, or an empty file, if there is no stack.
	Template File
	// Without Parameters, every parameter is unknown.
	Parameters File
	// Policy is the stack policy. Give it on both sides if it is unchanged.
	Policy File
	// DeployRole lists the policies of the role that deploys, or a template that defines it.
	DeployRole []File
}

// Stack is one update to check. The base's policy and deploy role govern it,
// and the head's stand in where the base has none.
type Stack struct {
	// Name defaults to the name of the template.
	Name       string
	Base, Head Revision
	// OverridePolicy stands in for the stack policy during this update.
	OverridePolicy File
	// PolicyFromHead is for pipelines that set the policy before they update.
	PolicyFromHead bool
	// SharedParameters allows the parameter files to hold values for other templates.
	SharedParameters bool
	// Region and Account are unknown if empty.
	Region, Account string
}

// Acceptance turns the findings of one rule on one resource into notices.
type Acceptance struct {
	// Stack is any stack if empty. Resource is empty for findings that are about no resource.
	Stack, Resource, Rule, Reason string
}

// Options are the settings of a check. The zero value gives the defaults.
type Options struct {
	// FailOn is the least severity that fails the check: Error by default, or Off for none.
	FailOn Severity
	// Severities replaces the default severity of rules, by name.
	Severities map[string]Severity
	Accept     []Acceptance
	// Schemas is a folder, zip archive or file of registry schemas, which take the place of the embedded facts.
	Schemas File
	// ExcuseBase makes a fault that the base already has a finding, not an error, so that its fix can merge.
	ExcuseBase bool
	// Others lists the stacks whose template contains a text on either side. It is
	// called only if an export or a StackSet's roles change. The default is the stacks being checked.
	Others func(text string) ([]Stack, error)
	// Progress is called after each stack, by one goroutine at a time.
	Progress func(done, total int)
}

// Check checks stacks in parallel. It always returns a report. If some stack
// could not be checked, the verdict is [VerdictError] and the error says why.
func Check(ctx context.Context, stacks []Stack, options Options) (*Report, error) {
	report, err := audit.Check(ctx, each(stacks, Stack.internal), options.internal())
	public := &Report{
		Version: report.Version,
		Verdict: Verdict(report.Verdict),
		Stacks:  each(report.Stacks, publicStack),
	}
	return public, err
}
