// Package build runs a repository's own generators on both sides of a change, and adds what they write to each
// side's files. It is the only place in which the gate runs a repository's code, and only a flag or an input of the
// action switches it on.
package build

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"sync"
	"syscall"

	"github.com/cfn-gate/cfn-gate/internal/judge/plan"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
	"github.com/cfn-gate/cfn-gate/internal/stacks"
	"github.com/cfn-gate/cfn-gate/internal/stacks/source"
)

// Builder builds the two sides of a change.
type Builder struct {
	Options
	Git *source.Git
	// Env is the environment of each build.
	Env []string
	// CacheDir keeps the output of commits. Nothing is kept if it is "".
	CacheDir string
	// CheckedOut is the commit that the work tree has, if it is to be built in place like a work tree with edits.
	CheckedOut string
	// Progress, if not nil, is told what each side is doing. An empty activity means that the side is done.
	Progress func(side, activity string)
}

// generator is one thing that writes templates: a CDK app, or the user's command.
type generator interface {
	// name is what messages call it, and folder is where its output goes among a side's files.
	name() string
	folder() string
	// cacheKey holds all but the commit that its output depends on.
	cacheKey(env []string) []string
	// isIn reports whether a side has the generator at all.
	isIn(tree *source.Tree) bool
	// generate runs it, and gives what it wrote.
	generate(ctx context.Context, w *workspace) (output, error)
	// leftovers lists the files of a side that an earlier build wrote, which must not count.
	leftovers(tree, base *source.Tree) []string
}

// output holds the files that a generator wrote, by their paths from its folder.
type output map[string][]byte

// result is what came of one generator on one side.
type result struct {
	output output
	err    error
}

// Build builds both sides at once. It fails if the head does not build. A base that does not build is a gap, so
// that its fix can merge.
func (b *Builder) Build(ctx context.Context, request plan.BuildRequest) (plan.Built, error) {
	built := plan.Built{Base: request.Base, Head: request.Head}
	generators, err := b.findGenerators(request, &built)
	if err != nil || len(generators) == 0 {
		return built, err
	}
	// A build has a process group of its own, which a terminal's interrupt does not reach.
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM)
	defer stop()
	baseResults, headResults := b.buildBoth(ctx, request, generators)
	if ctx.Err() != nil {
		return built, errors.New("the build was interrupted")
	}
	for i, g := range generators {
		if headResults[i].err != nil {
			return built, fmt.Errorf("%s does not build at the head: %w", g.name(), headResults[i].err)
		}
	}
	for i, g := range generators {
		if err := baseResults[i].err; err != nil {
			built.Gaps = append(built.Gaps, baseNotBuilt(g, err))
			continue
		}
		built.Folders = append(built.Folders, g.folder())
		built.Base = built.Base.WithOutput(g.folder(), baseResults[i].output, g.leftovers(request.Base, request.Base))
		built.Head = built.Head.WithOutput(g.folder(), headResults[i].output, g.leftovers(request.Head, request.Base))
	}
	return built, nil
}

// findGenerators lists what to run, and notes in built which sources that accounts for.
func (b *Builder) findGenerators(request plan.BuildRequest, built *plan.Built) ([]generator, error) {
	var generators []generator
	if b.Command != "" {
		built.ByCommand = true
		generators = append(generators, command{line: b.Command, output: b.Output})
	}
	if !b.CDK {
		return generators, nil
	}
	markers := appMarkers(request)
	if len(markers) == 0 && b.Command == "" {
		return nil, errors.New("there is no cdk.json, so there is no CDK app to build; for another generator, give its command")
	}
	// An app that is not built is one that the change cannot touch.
	built.Apps = markers
	changed := source.Changed(request.Base, request.Head)
	for _, marker := range markers {
		app := newCDKApp(marker, request.Head, request.Base)
		if request.All || app.mayBeTouched(changed, markers, request.Head) {
			generators = append(generators, app)
			built.Gaps = append(built.Gaps, app.dependencyGaps(changed)...)
		}
	}
	return generators, nil
}

// buildBoth runs the two sides side by side. It stops the base as soon as the head fails, since that ends the check.
func (b *Builder) buildBoth(ctx context.Context, request plan.BuildRequest, generators []generator) (base, head []result) {
	baseContext, stopBase := context.WithCancel(ctx)
	defer stopBase()
	var group sync.WaitGroup
	group.Go(func() {
		base = b.buildSide(baseContext, b.workspace("base", request.Base), generators)
	})
	head = b.buildSide(ctx, b.workspace("head", request.Head), generators)
	for _, r := range head {
		if r.err != nil {
			stopBase()
		}
	}
	group.Wait()
	return base, head
}

// buildSide runs the generators one after another, since they may share what they install.
func (b *Builder) buildSide(ctx context.Context, w *workspace, generators []generator) []result {
	defer w.close()
	results := make([]result, len(generators))
	for i, g := range generators {
		if g.isIn(w.tree) {
			results[i].output, results[i].err = b.outputOf(ctx, w, g)
		}
	}
	return results
}

// outputOf gives a generator's output from the cache, or else runs it. The work tree is never cached.
func (b *Builder) outputOf(ctx context.Context, w *workspace, g generator) (output, error) {
	var entry cacheEntry
	if !w.isInPlace {
		entry = newCacheEntry(b.CacheDir, w.tree.Commit, g.cacheKey(b.Env))
	}
	if kept, ok := entry.load(); ok {
		return kept, nil
	}
	if err := w.open(); err != nil {
		return nil, err
	}
	files, err := g.generate(ctx, w)
	if err != nil {
		return nil, err
	}
	for name, data := range files {
		files[name] = w.withoutOwnPath(data)
	}
	entry.save(files)
	return files, nil
}

func baseNotBuilt(g generator, err error) stacks.Gap {
	file := g.folder()
	if app, isApp := g.(*cdkApp); isApp {
		file = app.marker
	}
	return stacks.Gap{
		Kind:    stacks.BaseNotBuilt,
		Pos:     template.Pos{File: file},
		Subject: g.name(),
		Fault:   &template.Error{Cause: summaryOf(err)},
	}
}
