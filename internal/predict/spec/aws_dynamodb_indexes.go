package spec

import (
	"maps"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

// This file has the functions behind DynamoDB's facts on keys and indexes.

// attributeDefinitions replaces a table if an attribute that both sides have changes its type.
func attributeDefinitions(e Edit) Verdict {
	before, oldKnown := byKey(e.Old, "AttributeName")
	after, newKnown := byKey(e.New, "AttributeName")
	if !oldKnown || !newKnown {
		return mayReplace
	}
	result := inPlace
	for name, old := range before {
		if now := after[name]; now != nil {
			result = worst(result, e.ifDiffers(old.Get("AttributeType"), now.Get("AttributeType"), Replaces))
		}
	}
	return result
}

// globalIndexes refuses an edit of an index that exists, and more than one addition or removal.
func globalIndexes(e Edit) Verdict {
	before, oldKnown := byKey(e.Old, "IndexName")
	after, newKnown := byKey(e.New, "IndexName")
	if !oldKnown || !newKnown {
		return inPlace
	}
	result := inPlace
	var removedNames, addedNames []*value.Value
	for _, name := range slices.Sorted(maps.Keys(before)) {
		if after[name] == nil {
			removedNames = append(removedNames, before[name].Get("IndexName"))
		} else {
			result = worst(result, indexEdit(e, before[name], after[name]))
		}
	}
	for _, name := range slices.Sorted(maps.Keys(after)) {
		if before[name] == nil {
			addedNames = append(addedNames, after[name].Get("IndexName"))
		}
	}
	return worst(result, indexSteps(removedNames, addedNames))
}

// indexEdit refuses an edit of an index's keys or projection.
func indexEdit(e Edit, old, now *value.Value) Verdict {
	oldProjection := old.Get("Projection")
	newProjection := now.Get("Projection")
	oldAttributes := sorted(oldProjection.Get("NonKeyAttributes"))
	newAttributes := sorted(newProjection.Get("NonKeyAttributes"))
	verdict := worst(
		e.ifDiffers(old.Get("KeySchema"), now.Get("KeySchema"), Refused),
		e.ifDiffers(oldProjection.Get("ProjectionType"), newProjection.Get("ProjectionType"), Refused),
		e.ifDiffers(oldAttributes, newAttributes, Refused),
	)
	verdict.Why = "the keys and projection of the existing index " + old.Get("IndexName").Label() + " cannot be edited"
	verdict.Advice = "Add an index with a new name, move its readers, then remove the old one in a later update. " +
		"The table's items are not touched; replacing the table instead would lose them."
	return verdict
}

// indexSteps refuses an update that removes and adds more than one index in all.
func indexSteps(removedNames, addedNames []*value.Value) Verdict {
	var steps []string
	for _, name := range removedNames {
		steps = append(steps, "removes "+name.Label())
	}
	for _, name := range addedNames {
		steps = append(steps, "adds "+name.Label())
	}
	if len(steps) <= 1 {
		return inPlace
	}
	// If a name is not known, an index that seems to go and one that seems to come may be the same.
	isUnknown := func(name *value.Value) bool { return name.Has(value.HasUnknown) }
	hasUnknownName := slices.ContainsFunc(slices.Concat(removedNames, addedNames), isUnknown)
	return Verdict{
		Effect: Refused,
		Unsure: hasUnknownName && len(removedNames) > 0 && len(addedNames) > 0,
		Why:    "DynamoDB creates or deletes one index in an update, and this " + strings.Join(steps, " and "),
		Advice: "Deploy them one at a time, which loses no items. " +
			"Replacing the table to get them at once would lose them all.",
	}
}
