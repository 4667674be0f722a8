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

// checkReferences notes references to resources that may not exist, and a circle.
func (e *evaluator) checkReferences(resources []*Resource) {
	edges := make(map[*Resource][]edge, len(resources))
	for _, r := range resources {
		e.current = r.ID
		add := func(to *Resource, when outcome.Set, pos template.Pos) {
			if to == nil || to.Template != e.t {
				return
			}
			edges[r] = append(edges[r], edge{r, to, when, pos})
			if absent := e.al.Minus(when, to.Exists); absent != outcome.Never {
				e.fault(pos, absent, "it refers to "+to.Name()+", which its Condition leaves out of the stack", "Put the reference under the same condition.")
			}
		}
		e.al.Visit(r.Properties, r.Exists, value.HasRef, func(v *value.Value, when outcome.Set) {
			if v.Kind() == value.Ref {
				add(e.resources[v.Text], when, v.Pos)
			}
		})
		for _, name := range r.Node.Get("DependsOn").Each() {
			if name.Kind == template.Scalar && e.declared[name.Text] == nil {
				e.dangling(name.Pos, name.Text, "resource")
			}
			add(e.resources[e.t.Prefix+name.Text], r.Exists, name.Pos)
		}
	}
	if e.current = ""; e.t.Open {
		return
	}
	for _, f := range e.t.Root.Get("Outputs").Entries() {
		e.al.Visit(e.t.Outputs[f.Key], e.outputExists[f.Key], value.HasRef, func(v *value.Value, when outcome.Set) {
			if to := e.resources[v.Text]; v.Kind() == value.Ref && to != nil && to.Template == e.t {
				e.fault(v.Pos, e.al.Minus(when, to.Exists), "the output "+f.Key+" refers to "+to.Name()+", which its Condition leaves out of the stack", "Put the output under the same condition.")
			}
		})
	}
	f := circleFinder{evaluator: e, edges: edges, depth: make(map[*Resource]int, len(resources))}
	for _, r := range resources {
		if f.visit(r) {
			return
		}
	}
}

// checkOutputs notes references to outputs that a nested stack does not have.
func (e *evaluator) checkOutputs(resources []*Resource) {
	if !slices.ContainsFunc(resources, func(r *Resource) bool { return r.Child != nil }) {
		return
	}
	check := func(v *value.Value, when outcome.Set) {
		name, isOutput := strings.CutPrefix(v.Attr(), OutputPrefix)
		if to := e.resources[v.Text]; isOutput && to != nil && to.Template == e.t && to.Child != nil && !to.Child.Open {
			if _, ok := to.Child.Outputs[name]; !ok {
				e.fault(v.Pos, when, "it reads the output "+name+", which the template of "+to.Name()+" does not have", "Correct the reference, or put the output back.")
			}
		}
	}
	for _, r := range resources {
		e.current = r.ID
		e.al.Visit(r.Properties, r.Exists, value.HasRef, check)
	}
	e.current = ""
	for _, f := range e.t.Root.Get("Outputs").Entries() {
		e.al.Visit(e.t.Outputs[f.Key], e.exists, value.HasRef, check)
	}
}

type circleFinder struct {
	*evaluator
	edges map[*Resource][]edge
	path  []edge
	// depth is where a resource is on the path, or -1 once it is done with.
	depth map[*Resource]int
}

// visit reports whether it has noted a circle.
func (f *circleFinder) visit(r *Resource) bool {
	if depth, seen := f.depth[r]; seen {
		return depth >= 0 && f.refuse(f.path[depth:])
	}
	f.depth[r] = len(f.path)
	for _, next := range f.edges[r] {
		if f.path = append(f.path, next); f.visit(next.to) {
			return true
		}
		f.path = f.path[:len(f.path)-1]
	}
	f.depth[r] = -1
	return false
}

// refuse lets a circle pass if its links never hold at once.
func (f *circleFinder) refuse(circle []edge) bool {
	together := outcome.Always
	for _, link := range slices.Backward(circle) {
		if together = f.al.And(together, link.when); together == outcome.Never || f.al.Guessed(together) {
			return false
		}
	}
	names := make([]string, len(circle))
	for i, link := range circle {
		names[i] = link.from.ID
	}
	last := circle[len(circle)-1]
	f.current = last.from.ID
	f.fault(last.pos, together, "its references go in a circle: "+cycle(names), "Take one of them out, or move it to a resource of its own.")
	return true
}
