package audit

import (
	"context"
	"maps"
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/predict/change"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
	"github.com/cfn-gate/cfn-gate/internal/read/wildcard"
)

// This file follows the outputs that change to the stacks that read them with Fn::GetStackOutput.
// Such a reader takes the new value at its next update, although its own files stay as they are.

// weakCall is the text that every such reader has, in the long form or the short.
const weakCall = "GetStackOutput"

// writtenRead is a call of Fn::GetStackOutput, with * for each part that only resolving can tell.
type writtenRead struct{ stack, output string }

func writtenReadsIn(root *template.Node) []writtenRead {
	var reads []writtenRead
	root.Walk(func(n *template.Node) bool {
		if function, argument := n.Call(); function == value.StackOutput {
			reads = append(reads, writtenRead{
				stack:  writtenPattern(argument.Get("StackName"), ""),
				output: writtenPattern(argument.Get("OutputName"), ""),
			})
		}
		return true
	})
	return reads
}

// possibleReaders lists the stacks whose head, as it is written, may read an output. stack is "" for any stack.
func (f *flow) possibleReaders(stack, output string) []*peer {
	mayRead := func(read writtenRead) bool {
		return wildcard.Match(read.output, output) && (stack == "" || wildcard.Match(read.stack, stack))
	}
	var readers []*peer
	for _, p := range f.mentioning(weakCall) {
		if slices.ContainsFunc(p.writtenReads(), mayRead) {
			readers = append(readers, p)
		}
	}
	return readers
}

// spread finds every output that changes. It starts from the stacks that the change touches, and compares a reader
// again whenever more is learnt of its inputs. An output can only become possible and then certain to change, so
// this ends even if stacks read each other.
func (f *flow) spread() {
	if f.hasSpread {
		return
	}
	f.hasSpread = true
	passedOn := map[source]likelihood{}
	queue := f.peersOf(f.session.Changed)
	for len(queue) > 0 {
		p := queue[0]
		queue = queue[1:]
		for _, name := range f.newlyChangedOutputs(p, passedOn) {
			for _, reader := range f.possibleReaders(p.nameInAWS(), name) {
				p.readers = appendNew(p.readers, reader)
				queue = appendNew(queue, reader)
			}
		}
	}
}

func appendNew(peers []*peer, p *peer) []*peer {
	if slices.Contains(peers, p) {
		return peers
	}
	return append(peers, p)
}

// likelihood says how sure it is that an output changes.
type likelihood uint8

const (
	unchanged likelihood = iota
	mayChange
	surelyChanges
)

func likelihoodOf(output *change.Output) likelihood {
	switch {
	case output == nil || !output.Changes():
		return unchanged
	case output.SurelyChanges():
		return surelyChanges
	}
	return mayChange
}

// newlyChangedOutputs compares a stack, and lists the outputs that are likelier to change than passedOn says.
// It brings passedOn up to date.
func (f *flow) newlyChangedOutputs(p *peer, passedOn map[source]likelihood) []string {
	canBeRead := p.nameInAWS() != "" && p.roots()[change.Head].Get("Outputs") != nil
	if !canBeRead || p.resolved() == nil {
		return nil
	}
	f.compare(p)
	var names []string
	head := p.resolved().sides[change.Head].Template("")
	for _, name := range slices.Sorted(maps.Keys(head.Outputs)) {
		from := source{peer: p, id: outputID{name: name}}
		if now := likelihoodOf(f.output(from)); now > passedOn[from] {
			passedOn[from] = now
			names = append(names, name)
			f.changing[writtenRead{stack: p.nameInAWS(), output: name}] = true
		}
	}
	return names
}

// mayChange reports whether a call of Fn::GetStackOutput has the names of an output that changes.
func (f *flow) mayChange(call *value.Value) bool {
	return f.changing[writtenRead{stack: call.Items[0].Str(), output: call.Items[1].Str()}]
}

// unfollowedReads is [judge.Repository.UnfollowedReads].
func (f *flow) unfollowedReads(stack judge.Place, output string) ([]judge.OutputRead, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	var reads []judge.OutputRead
	for _, reader := range f.possibleReaders(stack.NameToRead(), output) {
		f.spread()
		r := reader.resolved()
		if r == nil {
			continue
		}
		for _, call := range judge.CallsIn(r.sets, r.sides[change.Head], value.StackOutput) {
			if call.Items[1].Str() == output && !f.isFollowed(reader, call, stack) {
				reads = append(reads, judge.OutputRead{By: reader.place, Call: call})
			}
		}
	}
	return reads, f.err
}

// isFollowed reports whether a reader's comparison has the change to a stack's output, or reads from another stack.
func (f *flow) isFollowed(reader *peer, call *value.Value, stack judge.Place) bool {
	from := f.producerOf(reader.place, call, change.Head)
	if from.peer == nil {
		return false
	}
	return from.peer.place.Template != stack.Template || f.mayChange(call) && likelihoodOf(f.output(from)) != unchanged
}

// reachedReaders lists the stacks that the change does not touch, but that change with the outputs of some others.
func (f *flow) reachedReaders(checked []Stack) []Stack {
	f.mu.Lock()
	defer f.mu.Unlock()
	if len(f.changing) == 0 {
		return nil
	}
	reached := f.peersOf(checked)
	for i := 0; i < len(reached); i++ {
		for _, reader := range reached[i].readers {
			reached = appendNew(reached, reader)
		}
	}
	touched := f.peersOf(slices.Concat(checked, f.session.Changed))
	var readers []Stack
	for _, p := range reached {
		if !slices.Contains(touched, p) && p.resolved() != nil {
			readers = append(readers, p.stack)
		}
	}
	return readers
}

// checkReaders checks the stacks that change only with their inputs. It leaves out those in which nothing does.
func (s *session) checkReaders(ctx context.Context, checked []Stack) []*stackCheck {
	readers := s.flow.reachedReaders(checked)
	if len(readers) == 0 {
		return nil
	}
	s.Progress = nil // Its total is of the stacks that were asked for.
	var checks []*stackCheck
	for _, c := range s.checkAll(ctx, readers) {
		if c.result == nil {
			continue
		}
		if c.fault != nil || len(c.result.Changes) > 0 || len(c.result.Findings) > 0 {
			c.result.Notes = append(c.result.Notes, readerNote)
			checks = append(checks, c)
		}
	}
	return checks
}

const readerNote = "Its own files do not change, but an output that it reads does. This happens at its next update."
