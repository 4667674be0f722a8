package spec

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

func init() {
	register("DynamoDB DAX", func(s *service) {
		s.stores("Table GlobalTable", reference, Store{Noun: "table", Durable: true})
		s.protectedBy("Table", "DeletionProtectionEnabled", reference)
		s.protectedBy("GlobalTable", "Replicas/*/DeletionProtectionEnabled", reference)
		s.sameThingAs("GlobalTable", "Table", reference)
		s.attribute("Table GlobalTable", "StreamArn", reference, attribute{driver: ParsePath("StreamSpecification/StreamViewType"), alone: true})
		s.edits(
			row{types: "Table GlobalTable", paths: "KeySchema", source: userGuide, verdict: replaces},
			row{types: "Table GlobalTable", paths: "AttributeDefinitions", source: userGuide, decide: attributeDefinitions,
				verdict: replaces.because("the type of an existing attribute cannot change; adding or removing one is done in place")},
			row{types: "Table GlobalTable", paths: "GlobalSecondaryIndexes", source: userGuide, decide: globalIndexes,
				verdict: Verdict{Effect: Refused, Why: "an update may add or remove one index, and may not edit the keys or projection of any"}},
			row{types: "Table GlobalTable", paths: "LocalSecondaryIndexes", source: userGuide,
				verdict: replaces.because("local indexes exist only from a table's creation, so the table is replaced or else the update fails")},
			row{types: "GlobalTable", paths: "GlobalTableSourceArn VectorIndexes/*/Projection", source: registry, verdict: mayReplace.because("AWS calls it conditional without giving the rule")},
		)
		s.stores("DAX::Cluster", inferred, Store{Noun: "cache"})
		const pitr = "PointInTimeRecoverySpecification"
		s.harms(Expires,
			harm{types: "Table GlobalTable", paths: "TimeToLiveSpecification/Enabled", absent: "false", when: becomes("true"), source: api("dynamodb-2012-08-10", "UpdateTimeToLive"),
				says: "lose every item whose time-to-live attribute is in the past", advice: "Check that attribute in the items that exist, and take a backup first."},
			harm{types: "GlobalTable", paths: "Replicas", when: loses("Region"), source: api("dynamodb-2012-08-10", "UpdateTable"), says: "lose its table and items in {the region that goes}; the other replicas keep theirs"},
		)
		s.arn("GlobalTable", "arn:${Partition}:dynamodb:${Region}:${Account}:table/${TableName}", reference)
		s.harms(Unprotects,
			harm{types: "Table", paths: pitr + "/PointInTimeRecoveryEnabled", absent: "false", removal: mayReset, when: becomes("false"), source: api("dynamodb-2012-08-10", "UpdateContinuousBackups"), says: "lose point-in-time recovery"},
			harm{types: "Table", paths: pitr + "/RecoveryPeriodInDays", absent: "35", removal: mayReset, source: api("dynamodb-2012-08-10", "UpdateContinuousBackups"), says: "be restorable for only {the new period}",
				when: lowered("days").provided(func(e Edit) bool { return mayBeOn(e.Before(pitr, "PointInTimeRecoveryEnabled")) })},
			harm{types: "GlobalTable", paths: "Replicas", when: replicaRecovery, source: api("dynamodb-2012-08-10", "UpdateContinuousBackups"), says: "lose point-in-time recovery{, or some of it, in a replica}"},
		)
		s.harms(Fails,
			harm{types: "Table GlobalTable", paths: "TimeToLiveSpecification/AttributeName", source: reference,
				when: direction(changed).provided(func(e Edit) bool {
					return e.Before("TimeToLiveSpecification", "Enabled").True() && e.After("TimeToLiveSpecification", "Enabled").True()
				}),
				says: "the attribute cannot change while time to live is on", advice: "Switch it off in one update, and on with the new attribute in a later one."},
			harm{types: "GlobalTable", paths: "Replicas", when: replicaSteps, source: reference, says: "an update may add or remove one replica{, and not that of the stack's own region}",
				advice: "Deploy them one at a time, from a region that stays."},
			harm{types: "GlobalTable", paths: "StreamSpecification", source: reference, unsure: true, when: direction(changed).provided(func(e Edit) bool { return len(e.Before("Replicas").Each()) > 1 }),
				says: "the stream of a table with several replicas cannot be edited", advice: "Keep the stream as it is."},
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

func replicaRecovery(e Edit) Hit {
	after, _ := byKey(e.New, "Region")
	for _, old := range e.Old.Each() {
		now := after[old.Get("Region").Pattern()]
		setting := func(key, absent string) Edit {
			return Edit{e.Resource, cmp.Or(old.Get("PointInTimeRecoverySpecification", key), text(absent)), cmp.Or(now.Get("PointInTimeRecoverySpecification", key), text(absent))}
		}
		if hit := becomes("false")(setting("PointInTimeRecoveryEnabled", "false")); now != nil && hit.Found {
			return Hit{Found: true, Unsure: hit.Unsure || now.Get("PointInTimeRecoverySpecification") == nil, Amount: " in " + plain(old.Get("Region"))}
		} else if hit = lowered("days")(setting("RecoveryPeriodInDays", "35")); now != nil && hit.Found && mayBeOn(old.Get("PointInTimeRecoverySpecification", "PointInTimeRecoveryEnabled")) {
			hit.Amount = " in " + plain(old.Get("Region")) + " beyond " + hit.Amount
			return hit
		}
	}
	return Hit{}
}

func replicaSteps(e Edit) Hit {
	went, unsure := onlyIn(e.Old, e.New, "Region")
	came, _ := onlyIn(e.New, e.Old, "Region")
	if slices.Contains(went, plain(e.Region())) {
		return Hit{Found: true, Unsure: unsure}
	}
	steps := len(went) + len(came)
	return Hit{Found: steps > 1 && e.After("MultiRegionConsistency").Str() != "STRONG", Unsure: unsure && went != nil, Amount: fmt.Sprintf(", and this has %d", steps)}
}
