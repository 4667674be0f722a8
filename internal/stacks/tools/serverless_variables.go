package tools

import (
	"cmp"
	"strconv"

	"github.com/cfn-gate/cfn-gate/internal/read/dialect"
	"github.com/cfn-gate/cfn-gate/internal/read/limit"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// variables fills in the ${...} of a service, for one stage.
//
// It works in two steps. To resolve a node is to find what it stands for, with that value's own parts still as they
// are written. To fill it is to do so at every depth. An address resolves only the nodes on its way, so a key may name
// its sibling even if the map that holds both comes from a variable. A circle is a node that needs itself.
type variables struct {
	*serviceReader
	unknowns
	// stage is a text, or the unknown stage. region is nil until it has been worked out.
	stage, region *template.Node
	// options has the first variable with a fallback that gives the stage, and the first that gives the region.
	options map[string]reference
	// customRead holds the keys of custom that variables have read.
	customRead map[string]*template.Node

	resolved, filled memo
	// choices has what each placeholder stands for.
	choices map[*template.Node]*choice
	// depth counts the nodes being worked on, and doubts those of them that a deployment may never read.
	depth, doubts int
	// size counts the nodes that variables have given.
	size int
	err  error
}

// memo has the result of one step for each node that has taken it, and nil for a node that is still taking it.
type memo map[*template.Node]*template.Node

// newVariables takes "" for the unknown stage.
func newVariables(service *serviceReader, stage string) *variables {
	v := &variables{
		serviceReader: service,
		unknowns:      newUnknowns(),
		options:       map[string]reference{},
		customRead:    map[string]*template.Node{},
		resolved:      memo{},
		filled:        memo{},
		choices:       map[*template.Node]*choice{},
	}
	pos := cmp.Or(service.root.Get("provider", "stage"), service.root).Pos
	v.stage = template.NewText(pos, stage)
	if stage == "" {
		v.stage = v.unknown(stageVariable, pos)
	}
	return v
}

func (v *variables) fail(err error) {
	v.err = cmp.Or(v.err, err)
}

// once takes a step for a node, unless it has taken it already.
func (v *variables) once(done memo, n *template.Node, step func(*template.Node) *template.Node) *template.Node {
	result, isStarted := done[n]
	switch {
	case result != nil:
		return result
	case v.err != nil:
		return n
	case isStarted:
		return v.circle(n)
	case v.depth >= limit.VariableDepth:
		v.fail(template.Errorf(n.Pos, "variables are nested deeper than the limit of %d", limit.VariableDepth))
		return n
	}
	done[n] = nil
	v.depth++
	done[n] = step(n)
	v.depth--
	return done[n]
}

// circle refuses the service, if every deployment of the stage would meet the circle.
func (v *variables) circle(n *template.Node) *template.Node {
	if v.doubts == 0 {
		v.fail(dialect.Refusal(template.Errorf(n.Pos, "variables go in a circle: this value needs itself")))
	}
	return v.unknown("a value that needs itself", n.Pos)
}

// final marks a node that has no variables left, though its text may look as if it had.
func (v *variables) final(n *template.Node) *template.Node {
	v.resolved[n] = n
	v.filled[n] = n
	return n
}

// resolve gives what a node stands for. It gives nil for one that has no value.
func (v *variables) resolve(n *template.Node) *template.Node {
	if hasVariable(n) {
		n = v.once(v.resolved, n, v.resolveText)
	}
	if n.Is(template.Null) {
		return nil
	}
	return n
}

func hasVariable(n *template.Node) bool {
	_, _, _, found := cutVariable(n.Str())
	return found
}

// resolveText lets a variable that is a whole value keep its type.
func (v *variables) resolveText(n *template.Node) *template.Node {
	before, variable, after, _ := cutVariable(n.Text)
	if before == "" && after == "" {
		return v.variable(variable, n.Pos)
	}
	return v.text(n.Text, n.Pos)
}

// fill gives a node with its variables replaced at every depth.
func (v *variables) fill(n *template.Node) *template.Node {
	isPlainScalar := n.Is(template.Scalar) && !hasVariable(n)
	if n.Is(template.Null) || isPlainScalar {
		return n
	}
	return v.once(v.filled, n, v.fillParts)
}

func (v *variables) fillParts(n *template.Node) *template.Node {
	if c := v.choices[n]; c != nil {
		return v.lookupOf(c)
	}
	if !n.Is(template.Scalar) {
		return n.Rebuild(v.fill)
	}
	value := v.fill(cmp.Or(v.resolve(n), &template.Node{Pos: n.Pos}))
	v.count(value, n.Pos)
	return value
}

// count adds a value to the size of what variables have given, which a few lines can double many times.
func (v *variables) count(value *template.Node, pos template.Pos) {
	const bytesPerNode = 64
	value.Walk(func(n *template.Node) bool {
		v.size += 1 + len(n.Text)/bytesPerNode
		return v.size <= limit.Nodes
	})
	if v.size > limit.Nodes && v.err == nil {
		v.fail(template.ErrTooManyNodes(pos, "variables expand to"))
	}
}

// text fills in the variables of a text, and gives a text or a call.
func (v *variables) text(text string, pos template.Pos) *template.Node {
	return v.final(joined(pos, v.pieces(text, pos)))
}

// pieces splits text into its literal runs and the filled-in values of its variables.
func (v *variables) pieces(text string, pos template.Pos) []*template.Node {
	var parts []*template.Node
	for text != "" && v.err == nil {
		before, variable, after, found := cutVariable(text)
		if before != "" {
			parts = append(parts, template.NewText(pos, before))
		}
		if found {
			value := v.fill(v.variable(variable, pos))
			v.count(value, pos)
			parts = append(parts, value)
		}
		text = after
	}
	return parts
}

// lookUp follows an address from a node, and resolves what is there. It gives nil if there is nothing.
func (v *variables) lookUp(n *template.Node, address string, pos template.Pos) *template.Node {
	n = v.resolve(n)
	for address != "" && n != nil {
		step, rest, _ := cutOutside(address, '.')
		n = v.child(n, v.text(step, pos))
		address = rest
	}
	return n
}

// setting resolves a setting of the service.
func (v *variables) setting(address string) *template.Node {
	return v.lookUp(v.root, address, v.root.Pos)
}

// child resolves the part of a resolved node that a key names. The key may be unknown.
func (v *variables) child(n, key *template.Node) *template.Node {
	if c := v.choices[n]; c != nil {
		return v.inEach(c, func(entry *template.Node) *template.Node { return v.child(entry, key) })
	}
	function, _ := n.Call()
	switch {
	case n == nil:
		return nil
	case function == "Ref" && key.Text != function && v.filled[n] == n:
		return v.unknown(unknownName(n)+"."+spelt(key), n.Pos)
	case !key.Is(template.Scalar):
		return v.chooseAmong(key, n.Entries(), nil)
	case n.Is(template.List):
		return v.resolve(itemAt(n, key.Text))
	}
	return v.resolve(v.index(n)[key.Text])
}

func itemAt(list *template.Node, key string) *template.Node {
	i, err := strconv.Atoi(key)
	if err != nil || i < 0 || i >= len(list.Items) {
		return nil
	}
	return list.Items[i]
}
