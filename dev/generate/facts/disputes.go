package main

import (
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/predict/spec"
)

// dispute is where the service specification and the current registry disagree on what replaces one type.
type dispute struct {
	// onlySpec are the paths that only the specification says replace.
	onlySpec []spec.Path
	// onlyRegistry are those that the registry says replace or may, and of which the specification says neither.
	onlyRegistry []spec.Path
	// agreed are those inside onlySpec that the registry says replace.
	agreed []spec.Path
}

func findDispute(fromSpec, fromRegistry spec.Facts) dispute {
	var d dispute
	for _, p := range fromSpec.Replaces {
		if !p.IsCoveredBy(fromRegistry.Replaces) {
			d.onlySpec = append(d.onlySpec, p)
		}
	}
	for _, p := range fromRegistry.Replaces {
		if p.IsCoveredBy(d.onlySpec) {
			d.agreed = append(d.agreed, p)
		}
	}
	inSpec := markedPaths(fromSpec)
	for _, p := range markedPaths(fromRegistry) {
		if !p.IsCoveredBy(inSpec) {
			d.onlyRegistry = append(d.onlyRegistry, p)
		}
	}
	return d
}

// markedPaths lists the paths that replace, and those that may.
func markedPaths(facts spec.Facts) []spec.Path {
	return slices.Concat(facts.Replaces, facts.Conditional)
}

// disputesTable lists where the registry and the service specification disagree. A dispute is decided against the
// specification if both the older and the current schemas have the type, and neither marks the path at all.
func disputesTable(all map[string]spec.Facts, older, current []spec.Schema, source string) string {
	marked := map[string][]spec.Path{}
	for _, schema := range slices.Concat(older, current) {
		marked[schema.TypeName] = append(marked[schema.TypeName], markedPaths(schema.Facts())...)
	}
	hasOlderSchema := map[string]bool{}
	for _, schema := range older {
		hasOlderSchema[schema.TypeName] = true
	}
	rows := map[string][]string{}
	for _, schema := range current {
		name := schema.TypeName
		fromSpec, isInSpec := all[name]
		d := findDispute(fromSpec, schema.Facts())
		disputed := slices.Concat(d.onlySpec, d.onlyRegistry)
		if !isInSpec || len(disputed) == 0 {
			continue
		}
		var mutable []spec.Path
		for _, p := range d.onlySpec {
			if hasOlderSchema[name] && !overlapsAny(p, marked[name]) {
				mutable = append(mutable, p)
			}
		}
		disputed = slices.DeleteFunc(disputed, func(p spec.Path) bool { return p.IsCoveredBy(mutable) })
		rows[name] = []string{cell(disputed), cell(d.agreed), cell(mutable)}
	}
	const columns = "type, paths that the two disagree on, paths inside those that both say replace, " +
		"paths that only the specification says replace"
	return table(source, columns, rows)
}

// overlapsAny reports whether a path is one of some others, lies inside one, or contains one.
func overlapsAny(p spec.Path, others []spec.Path) bool {
	return p.IsCoveredBy(others) || slices.ContainsFunc(others, p.Covers)
}
