package audit

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/predict/change"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
	"github.com/cfn-gate/cfn-gate/internal/read/wildcard"
)

// This file finds the one stack that produces an input.

// maxExporters is how many stacks are resolved to learn which of them exports a name.
const maxExporters = 50

// source is an output of a stack. The zero source is none.
type source struct {
	peer *peer
	id   outputID
}

// producerQuery is all that decides the producer of an input.
type producerQuery struct {
	reader judge.Place
	call   uint64
	side   change.Side
}

// producerOf gives the output that a call reads on one side, if exactly one known stack can be its producer.
func (f *flow) producerOf(reader judge.Place, call *value.Value, side change.Side) source {
	query := producerQuery{reader: reader, call: call.Hash(), side: side}
	found, isKnown := f.producers[query]
	if isKnown {
		return found
	}
	var sources []source
	if call.Text == value.ImportValue {
		sources = f.exportsCalled(reader, call.Items[0], side)
	} else {
		sources = f.outputsReadBy(reader, call)
	}
	sources = withoutTwins(sources, reader)
	// If the two sides of the producer may be different stacks, their resources cannot be told apart.
	if len(sources) == 1 && sources[0].peer.stack.Move.Kind == judge.Stays {
		found = sources[0]
	}
	f.producers[query] = found
	return found
}

// withoutTwins allows for a template that is listed both as declared stacks, and by itself for its other
// deployments. A declared reader goes with the first, and any other with the second.
func withoutTwins(sources []source, reader judge.Place) []source {
	isLikeReader := map[string]bool{}
	for _, s := range sources {
		if s.peer.place.IsDeclared == reader.IsDeclared {
			isLikeReader[s.peer.place.Template] = true
		}
	}
	return slices.DeleteFunc(sources, func(s source) bool {
		return s.peer.place.IsDeclared != reader.IsDeclared && isLikeReader[s.peer.place.Template]
	})
}

// nameInAWS gives the name by which other stacks read the peer, or "" if it is known only by its template.
func (p *peer) nameInAWS() string {
	return cmp.Or(p.stack.Deployed, p.stack.Listed, p.place.NameToRead())
}

// outputsReadBy lists the outputs that a call of Fn::GetStackOutput may read.
func (f *flow) outputsReadBy(reader judge.Place, call *value.Value) []source {
	stack := call.Items[0].Str()
	output := call.Items[1].Str()
	if stack == "" || output == "" {
		return nil
	}
	target := judge.Place{Region: call.Items[2].Str(), Account: reader.Account}
	if role := call.Items[3]; role != nil {
		target.Account = accountOfRole(role)
	}
	var sources []source
	for _, p := range f.mentioning("Outputs") {
		if p.nameInAWS() == stack && p.place.MayBeBeside(target) {
			sources = append(sources, source{peer: p, id: outputID{name: output}})
		}
	}
	return sources
}

// accountOfRole gives the account in a role's ARN, or "" if it is not known.
func accountOfRole(arn *value.Value) string {
	_, rest, _ := strings.Cut(arn.Pattern(), ":iam::")
	account, _, _ := strings.Cut(rest, ":")
	if strings.Trim(account, "0123456789") != "" {
		return ""
	}
	return account
}

// exportsCalled lists the exports that an import may read. As in the rule export-in-use, parameters of the same name
// are taken to have the same value.
func (f *flow) exportsCalled(reader judge.Place, name *value.Value, side change.Side) []source {
	wanted := name.Pattern()
	var candidates []*peer
	for _, p := range f.mentioning("Export") {
		if !p.place.MayBeSame(reader) && p.place.MayBeBeside(reader) && p.mayExport(wanted, side) {
			candidates = append(candidates, p)
		}
	}
	if len(candidates) > maxExporters {
		return nil
	}
	var sources []source
	for _, p := range candidates {
		if p.resolved() == nil {
			return nil // It may be the producer.
		}
		for _, export := range p.resolved().sides[side].Exports {
			if p.withOwnName(export.Name.Pattern()) == wanted {
				id := outputID{prefix: export.Template.Prefix, name: export.Output}
				sources = append(sources, source{peer: p, id: id})
			}
		}
	}
	return sources
}

// withOwnName fills in the stack's name, in the pattern of an export's name.
func (p *peer) withOwnName(pattern string) string {
	return strings.ReplaceAll(pattern, "${"+resolve.StackName+"}", cmp.Or(p.nameInAWS(), p.place.Name))
}

// mayExport reports whether the template, as it is written, may export a name.
func (p *peer) mayExport(name string, side change.Side) bool {
	for _, output := range p.roots()[side].Get("Outputs").Entries() {
		if strings.HasPrefix(output.Key, "Fn::") { // A transform writes the outputs.
			return true
		}
		written := output.Value.Get("Export", "Name")
		if written != nil && wildcard.Match(writtenPattern(written, p.nameInAWS()), name) {
			return true
		}
	}
	return false
}

// writtenPattern gives a text as it is written, with * for each part that only resolving can tell.
// stackName is "" if it is not known.
func writtenPattern(n *template.Node, stackName string) string {
	if n.Is(template.Scalar) {
		return n.Text
	}
	function, argument := n.Call()
	switch {
	case function == "Ref" && argument.Str() == resolve.StackName:
		return cmp.Or(stackName, "*")
	case function == "Fn::Sub" && argument.Is(template.Scalar):
		return subPattern(argument.Text, stackName)
	case function == value.Join && len(argument.Each()) == 2 && argument.Items[1].Is(template.List):
		var parts []string
		for _, item := range argument.Items[1].Items {
			parts = append(parts, writtenPattern(item, stackName))
		}
		return strings.Join(parts, writtenPattern(argument.Items[0], stackName))
	}
	return "*"
}

func subPattern(text, stackName string) string {
	var pattern strings.Builder
	for piece, isName := range template.SubPieces(text) {
		switch {
		case !isName:
			pattern.WriteString(piece)
		case piece == resolve.StackName:
			pattern.WriteString(cmp.Or(stackName, "*"))
		default:
			pattern.WriteString("*")
		}
	}
	return pattern.String()
}
