package spec

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

func init() {
	register("DynamoDB", func(s *service) {
		s.stores("Table GlobalTable", Store{Noun: "table", Durable: true})
		s.protectedBy("Table", "DeletionProtectionEnabled")
		s.protectedBy("GlobalTable", "Replicas/*/DeletionProtectionEnabled")
		s.sameThingAs("GlobalTable", "Table")
		s.attribute("Table GlobalTable", "StreamArn", attribute{driver: "StreamSpecification/StreamViewType", alone: true})
		s.edits(
			row{types: "Table GlobalTable", paths: "KeySchema", source: userGuide, verdict: replaces},
			row{types: "Table GlobalTable", paths: "AttributeDefinitions", source: userGuide, decide: attributeDefinitions,
				verdict: replaces.because("the type of an existing attribute cannot change; adding or removing one is done in place")},
			row{types: "Table GlobalTable", paths: "GlobalSecondaryIndexes", source: userGuide, decide: globalIndexes,
				verdict: Verdict{Effect: Refused, Why: "an update may add or remove one index, and may not edit the keys or projection of any"}},
			row{types: "Table GlobalTable", paths: "LocalSecondaryIndexes", source: userGuide,
				verdict: mayReplace.because("local indexes exist only from a table's creation, so the table is replaced or the update fails")},
			row{types: "GlobalTable", paths: "GlobalTableSourceArn VectorIndexes/*/Projection", source: registry, verdict: mayReplace.because("AWS calls it conditional without giving the rule")},
		)
	})
}

func attributeDefinitions(e Edit) Verdict {
	before, oldKnown := byKey(e.Old, "AttributeName")
	after, newKnown := byKey(e.New, "AttributeName")
	if !oldKnown || !newKnown {
		return mayReplace
	}
	result := inPlace
	for name, attribute := range before {
		if after[name] != nil {
			result = worst(result, e.ifDiffers(attribute.Get("AttributeType"), after[name].Get("AttributeType"), Replaces))
		}
	}
	return result
}

func globalIndexes(e Edit) Verdict {
	before, oldKnown := byKey(e.Old, "IndexName")
	after, newKnown := byKey(e.New, "IndexName")
	if !oldKnown || !newKnown {
		return inPlace
	}
	result, moves, unsure := inPlace, []string(nil), false
	for _, name := range slices.Sorted(maps.Keys(before)) {
		old, now := before[name], after[name]
		if now == nil {
			moves, unsure = append(moves, "removes "+old.Get("IndexName").Label()), unsure || old.Get("IndexName").Has(value.HasUnknown)
			continue
		}
		result = worst(result, worst(
			e.ifDiffers(old.Get("KeySchema"), now.Get("KeySchema"), Refused),
			e.ifDiffers(old.Get("Projection", "ProjectionType"), now.Get("Projection", "ProjectionType"), Refused),
			e.ifDiffers(sorted(old.Get("Projection", "NonKeyAttributes")), sorted(now.Get("Projection", "NonKeyAttributes")), Refused),
		).because("the keys and projection of the existing index "+old.Get("IndexName").Label()+" cannot be edited").
			advising("Add an index with a new name, move its readers, then remove the old one in a later update. The table's items are not touched; replacing the table instead would lose them."))
	}
	added, unknownAdded := 0, false
	for _, name := range slices.Sorted(maps.Keys(after)) {
		if index := after[name].Get("IndexName"); before[name] == nil {
			moves, added, unknownAdded = append(moves, "adds "+index.Label()), added+1, unknownAdded || index.Has(value.HasUnknown)
		}
	}
	if len(moves) > 1 {
		// A name that is not known may be one that seems to have gone.
		unsure = (unsure || unknownAdded) && added > 0 && added < len(moves)
		result = worst(result, Verdict{
			Effect: Refused, Unsure: unsure,
			Why:    fmt.Sprintf("DynamoDB creates or deletes one index in an update, and this %s", strings.Join(moves, " and ")),
			Advice: "Deploy them one at a time, which loses no items. Replacing the table to get them at once would lose them all.",
		})
	}
	return result
}
