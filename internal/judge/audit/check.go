// Package audit runs the check: it loads each stack, applies the rules and then the settings, and lists the result.
package audit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/iam"
	"github.com/cfn-gate/cfn-gate/internal/predict/spec"
)

// session is what the stacks of one check share.
type session struct {
	Options
	catalog *spec.Catalog
	symbols iam.Symbols
	fleet   judge.Fleet
	// covered holds the files that some stack nests or includes.
	covered sync.Map
}

// Check checks stacks in parallel. It always returns a report. If some stack
// could not be checked, the verdict is [VerdictError] and the error says why.
func Check(ctx context.Context, stacks []Stack, options Options) (*Report, error) {
	report := NoReport()
	stacks = withNestedChangeSets(stacks)
	s, err := newSession(stacks, options)
	if err != nil {
		return report, err
	}
	results, faults := make([]*StackReport, len(stacks)), make([]error, len(stacks))
	var (
		group errgroup.Group
		mu    sync.Mutex
		done  int
	)
	run := func(i int, needed bool) {
		if result := stacks[i].report(); needed {
			if faults[i] = ctx.Err(); faults[i] == nil {
				faults[i] = guarded(result.Template, func() error { return s.check(ctx, stacks[i], &result) })
			}
			if results[i] = &result; faults[i] != nil {
				result.Error = newFault(faults[i])
			}
		}
		mu.Lock()
		defer mu.Unlock()
		if done++; s.Progress != nil {
			s.Progress(done, len(stacks))
		}
	}
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, stack := range stacks {
		if !stack.Nested {
			group.Go(func() error { run(i, true); return nil })
		}
	}
	_ = group.Wait() // each stack's fault is kept apart, so that one does not stop the rest
	sound := errors.Join(faults...) == nil
	for i, stack := range stacks {
		if stack.Nested {
			run(i, sound && !s.isCovered(stack))
		}
	}
	for _, result := range results {
		if result != nil {
			report.Stacks = append(report.Stacks, *result)
		}
	}
	s.addGaps(report)
	if err := errors.Join(distinct(faults)...); err != nil {
		return report, err
	}
	report.Verdict = report.verdict(cmp.Or(options.FailOn, judge.Error))
	return report, nil
}

// NoReport is the report of a check that could not start.
func NoReport() *Report { return &Report{Version: 1, Verdict: VerdictError, Stacks: []StackReport{}} }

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
	if s.Changed == nil {
		s.Changed = stacks
	}
	if s.Others == nil {
		s.Others = func(string) ([]Stack, error) {
			if len(stacks) < 2 {
				return nil, nil
			}
			return stacks, nil
		}
	}
	s.fleet.Visit = s.visit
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
