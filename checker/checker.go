// Package checker works out what a CloudFormation update will do, and judges
// that against the stack policy and the resources' deletion policies. It needs
// no AWS credentials, and reads only through [fs.FS].
package checker

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"runtime"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/cfn-gate/cfn-gate/internal/judge/iam"
	"github.com/cfn-gate/cfn-gate/internal/predict/spec"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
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

func (f File) given() bool { return f.FS != nil }

func (f File) name() string { return cmp.Or(f.Name, f.Path) }

func (f File) internal() template.File { return template.File{FS: f.FS, Path: f.Path, Name: f.name()} }

// Revision is the files of a stack on one side of an update.
type Revision struct {
	// Template is none, or an empty file, if there is no stack.
	Template File
	// Without Parameters, every parameter is unknown.
	Parameters File
	// Policy is the stack policy. Give it on both sides if it is unchanged.
	Policy File
	// DeployRole holds the policies of the role that deploys, or a template that defines it.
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

func (s Stack) name() string { return cmp.Or(s.Name, s.template().name()) }

func (s Stack) template() File {
	if s.Head.Template.given() {
		return s.Head.Template
	}
	return s.Base.Template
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
	// Others lists the stacks whose template holds a text on either side. It is
	// called only if an export or a StackSet's roles change. The default is the stacks being checked.
	Others func(text string) ([]Stack, error)
	// Progress is called after each stack, by one goroutine at a time.
	Progress func(done, total int)
}

// session is what the stacks of one check share.
type session struct {
	Options
	catalog   *spec.Catalog
	symbols   iam.Symbols
	importers func() ([]importer, error)
	fleet     func() ([]stackSetParts, error)
}

// Check checks stacks in parallel. It always returns a report. If some stack
// could not be checked, the verdict is [VerdictError] and the error says why.
func Check(ctx context.Context, stacks []Stack, options Options) (*Report, error) {
	report := &Report{Version: 1, Verdict: VerdictError, Stacks: []StackReport{}}
	s, err := newSession(stacks, options)
	if err != nil {
		return report, err
	}
	report.Stacks = make([]StackReport, len(stacks))
	faults := make([]error, len(stacks))
	var (
		group errgroup.Group
		mu    sync.Mutex
		done  int
	)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, stack := range stacks {
		group.Go(func() error {
			result := &report.Stacks[i]
			*result = StackReport{Name: stack.name(), Template: stack.template().name(), Changes: []Change{}, Findings: []Finding{}}
			if faults[i] = ctx.Err(); faults[i] == nil {
				faults[i] = guarded(result.Template, func() error { return s.check(stack, result) })
			}
			if faults[i] != nil {
				result.Error = newFault(faults[i])
			}
			mu.Lock()
			defer mu.Unlock()
			if done++; s.Progress != nil {
				s.Progress(done, len(stacks))
			}
			return nil
		})
	}
	_ = group.Wait() // each stack's fault is kept apart, so that one does not stop the rest
	if err := errors.Join(distinct(faults)...); err != nil {
		return report, err
	}
	report.Verdict = report.judge(cmp.Or(options.FailOn, Error))
	return report, nil
}

// distinct drops repeats, as when several stacks share a broken file.
func distinct(faults []error) []error {
	var kept []error
	seen := map[string]bool{}
	for _, err := range faults {
		if err != nil && !seen[err.Error()] {
			kept, seen[err.Error()] = append(kept, err), true
		}
	}
	return kept
}

func newSession(stacks []Stack, options Options) (*session, error) {
	if err := options.validate(); err != nil {
		return nil, err
	}
	var schemas []spec.Schema
	if options.Schemas.given() {
		var err error
		if schemas, err = spec.ReadSchemas(options.Schemas.FS, options.Schemas.Path, options.Schemas.name()); err != nil {
			return nil, err
		}
	}
	s := &session{Options: options, catalog: spec.NewCatalog(schemas...)}
	if s.Others == nil {
		s.Others = func(string) ([]Stack, error) {
			if len(stacks) < 2 {
				return nil, nil
			}
			return stacks, nil
		}
	}
	s.importers, s.fleet = sync.OnceValues(s.findImporters), sync.OnceValues(s.findFleet)
	return s, nil
}

// errInternal marks a fault in the checker itself.
var errInternal = errors.New("internal error, which is a fault in cfn-gate; please report it with this file")

// guarded turns a panic into an error, so that a fault of ours is never a pass, nor the end of the caller.
func guarded(file string, f func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%s: %w: %v", file, errInternal, cause)
		}
	}()
	return f()
}
