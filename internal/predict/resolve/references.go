package resolve

import (
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// edge is one resource's need of another.
type edge struct {
	from, to *Resource
	when     outcome.Set
	pos      template.Pos
}

// checkReferences notes references to resources that may not exist, and references that go in a circle.
func (e *evaluator) checkReferences(resources []*Resource) {
	edges := make(map[*Resource][]edge, len(resources))
	for _, r := range resources {
		e.current = r.ID
		edges[r] = e.checkNeeds(r)
	}
	e.current = ""
	if e.t.Open {
		return
	}
	for _, f := range e.t.Root.Get("Outputs").Entries() {
		e.checkOutputNeeds(f.Key)
	}
	finder := circleFinder{evaluator: e, edges: edges, depth: make(map[*Resource]int, len(resources))}
	for _, r := range resources {
		if finder.visit(r) {
			return
		}
	}
}

// ownResource finds a resource of the template being evaluated, or gives nil.
func (e *evaluator) ownResource(id string) *Resource {
	if r := e.resources[id]; r != nil && r.Template == e.t {
		return r
	}
	return nil
}

// checkNeeds lists what a resource refers to or depends on, and notes each of those that may not exist.
func (e *evaluator) checkNeeds(r *Resource) []edge {
	var needs []edge
	need := func(id string, when outcome.Set, pos template.Pos) {
		to := e.ownResource(id)
		if to == nil {
			return
		}
		needs = append(needs, edge{from: r, to: to, when: when, pos: pos})
		if absent := e.al.Minus(when, to.Exists); absent != outcome.Never {
			e.noteFault(pos, absent, "it "+refersToAbsent(to), "Put the reference under the same condition.")
		}
	}
	e.al.Visit(r.Properties, r.Exists, value.HasRef, func(v *value.Value, when outcome.Set) {
		if v.Kind() == value.Ref {
			need(v.Text, when, v.Pos)
		}
	})
	for _, name := range r.Node.Get("DependsOn").Each() {
		if name.Kind == template.Scalar && e.declared[name.Text] == nil {
			e.noteUndeclared(name.Pos, name.Text, "resource")
		}
		need(e.t.Prefix+name.Text, r.Exists, name.Pos)
	}
	return needs
}

// checkOutputNeeds notes each resource that an output refers to and that may not exist.
func (e *evaluator) checkOutputNeeds(name string) {
	e.al.Visit(e.t.Outputs[name], e.outputExists[name], value.HasRef, func(v *value.Value, when outcome.Set) {
		to := e.ownResource(v.Text)
		if v.Kind() != value.Ref || to == nil {
			return
		}
		cause := "the output " + name + " " + refersToAbsent(to)
		e.noteFault(v.Pos, e.al.Minus(when, to.Exists), cause, "Put the output under the same condition.")
	})
}

func refersToAbsent(r *Resource) string {
	return "refers to " + r.Name() + ", which its Condition leaves out of the stack"
}

// checkNestedOutputs notes references to outputs that a nested stack does not have.
func (e *evaluator) checkNestedOutputs(resources []*Resource) {
	if !slices.ContainsFunc(resources, func(r *Resource) bool { return r.Child != nil }) {
		return
	}
	for _, r := range resources {
		e.current = r.ID
		e.al.Visit(r.Properties, r.Exists, value.HasRef, e.checkNestedOutput)
	}
	e.current = ""
	for _, f := range e.t.Root.Get("Outputs").Entries() {
		e.al.Visit(e.t.Outputs[f.Key], e.exists, value.HasRef, e.checkNestedOutput)
	}
}

func (e *evaluator) checkNestedOutput(ref *value.Value, when outcome.Set) {
	name, isOutput := strings.CutPrefix(ref.Attr(), OutputPrefix)
	if !isOutput {
		return
	}
	stack := e.ownResource(ref.Text)
	outputsAreKnown := stack != nil && stack.Child != nil && !stack.Child.Open
	if !outputsAreKnown {
		return
	}
	if _, declared := stack.Child.Outputs[name]; !declared {
		cause := "it reads the output " + name + ", which the template of " + stack.Name() + " does not have"
		e.noteFault(ref.Pos, when, cause, "Correct the reference, or put the output back.")
	}
}

// circleFinder searches the edges, depth first, for resources that need each other.
type circleFinder struct {
	*evaluator
	edges map[*Resource][]edge
	// path leads from where the search began to the resource being visited.
	path []edge
	// depth is where a resource is on the path, or searched once it has left the path.
	depth map[*Resource]int
}

const searched = -1

// visit reports whether it has noted a circle.
func (f *circleFinder) visit(r *Resource) bool {
	if depth, seen := f.depth[r]; seen {
		return depth != searched && f.noteCircle(f.path[depth:])
	}
	f.depth[r] = len(f.path)
	for _, next := range f.edges[r] {
		f.path = append(f.path, next)
		if f.visit(next.to) {
			return true
		}
		f.path = f.path[:len(f.path)-1]
	}
	f.depth[r] = searched
	return false
}

// noteCircle notes a fault, and reports true, if some outcome surely has all of a circle's edges at once.
func (f *circleFinder) noteCircle(circle []edge) bool {
	together := outcome.Always
	for _, link := range slices.Backward(circle) {
		together = f.al.And(together, link.when)
		if together == outcome.Never || f.al.Guessed(together) {
			return false
		}
	}
	names := make([]string, len(circle))
	for i, link := range circle {
		names[i] = link.from.ID
	}
	last := circle[len(circle)-1]
	f.current = last.from.ID
	f.noteFault(last.pos, together, "its references go in a circle: "+writeCircle(names),
		"Take one of them out, or move it to a resource of its own.")
	return true
}
