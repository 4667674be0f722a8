package spec

import (
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

// dynamoDBConflicts states which settings of a table must agree with each other.
func dynamoDBConflicts(s *service) {
	inconsistentKeys := reportedAt("https://github.com/aws-cloudformation/cfn-lint/issues/1037")
	s.harms(Fails,
		harm{
			types:  "Table GlobalTable",
			on:     Edited | Created,
			when:   introduces(hasUndefinedKey),
			says:   "a key of the table or of an index is missing from AttributeDefinitions",
			advice: "Define it there.",
			source: inconsistentKeys,
		},
		harm{
			types:  "Table GlobalTable",
			on:     Edited | Created,
			when:   introduces(definesUnusedAttribute),
			says:   "AttributeDefinitions may list only the keys of the table and its indexes",
			advice: "Take the others out. Items keep those attributes.",
			// The reports are of new tables, and an update may pass over such an attribute.
			unsure: true,
			source: inconsistentKeys,
		},
		harm{
			types:  "Table",
			on:     Edited | Created,
			when:   introduces(provisionsOnDemand),
			says:   "a table that is paid by request cannot have ProvisionedThroughput",
			advice: "Take it out.",
			source: reference,
		},
	)
}

// keysAndDefinitions gives the attributes that a table uses as keys, and those that it defines.
// It gives neither if one of the lists is empty or not wholly known.
func keysAndDefinitions(table revision) (keys, defined []*value.Value) {
	keyElements := slices.Clone(table.get("KeySchema").Each())
	indexes := slices.Concat(table.get("GlobalSecondaryIndexes").Each(), table.get("LocalSecondaryIndexes").Each())
	for _, index := range indexes {
		if index.Get("KeySchema") == nil {
			return nil, nil
		}
		keyElements = append(keyElements, index.Get("KeySchema").Each()...)
	}
	keys = attributeNames(keyElements)
	defined = attributeNames(table.get("AttributeDefinitions").Each())
	if keys == nil || defined == nil {
		return nil, nil
	}
	return keys, defined
}

// attributeNames gives the AttributeName of each item, or nil if one is not known.
func attributeNames(items []*value.Value) []*value.Value {
	var names []*value.Value
	for _, item := range items {
		name := item.Get("AttributeName")
		if name.Kind() != value.Text {
			return nil
		}
		names = append(names, name)
	}
	return names
}

func hasUndefinedKey(table revision) bool {
	keys, defined := keysAndDefinitions(table)
	return !isSubset(keys, defined)
}

func definesUnusedAttribute(table revision) bool {
	keys, defined := keysAndDefinitions(table)
	return !isSubset(defined, keys)
}

func isSubset(some, all []*value.Value) bool {
	return !slices.ContainsFunc(some, func(v *value.Value) bool { return !slices.ContainsFunc(all, v.Same) })
}

func provisionsOnDemand(table revision) bool {
	reads, _ := number(table.get("ProvisionedThroughput", "ReadCapacityUnits"))
	return table.get("BillingMode").Str() == "PAY_PER_REQUEST" && reads > 0
}
