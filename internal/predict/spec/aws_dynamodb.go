package spec

func init() {
	register("DynamoDB DAX", func(s *service) {
		s.stores("Table GlobalTable", reference, Store{Noun: "table", Durable: true})
		s.protectedBy("Table", "DeletionProtectionEnabled", reference)
		s.protectedBy("GlobalTable", "Replicas/*/DeletionProtectionEnabled", reference)
		s.sameThingAs("GlobalTable", "Table", reference)
		s.attribute("Table GlobalTable", "StreamArn", reference,
			attribute{driver: ParsePath("StreamSpecification/StreamViewType"), alone: true})
		s.existsOnly("Table GlobalTable", "StreamArn", reference,
			Prerequisite{Needs: "a StreamSpecification", IsUnmet: leavesOut("StreamSpecification")})
		s.stores("DAX::Cluster", inferred, Store{Noun: "cache"})
		s.arn("GlobalTable", "arn:${Partition}:dynamodb:${Region}:${Account}:table/${TableName}", reference)
		dynamoDBEdits(s)
		dynamoDBHarms(s)
		dynamoDBConflicts(s)
	})
}

func dynamoDBEdits(s *service) {
	s.edits(
		row{
			types:   "Table GlobalTable",
			paths:   "KeySchema",
			verdict: replaces,
			source:  userGuide,
		},
		row{
			types: "Table GlobalTable",
			paths: "AttributeDefinitions",
			verdict: replaces.because(
				"the type of an existing attribute cannot change; adding or removing one is done in place"),
			decide: attributeDefinitions,
			source: userGuide,
		},
		row{
			types: "Table GlobalTable",
			paths: "GlobalSecondaryIndexes",
			verdict: refused.because(
				"an update may add or remove one index, and may not edit the keys or projection of any"),
			decide: globalIndexes,
			source: userGuide,
		},
		row{
			types: "Table GlobalTable",
			paths: "LocalSecondaryIndexes",
			verdict: replaces.because(
				"local indexes exist only from a table's creation, so the table is replaced or else the update fails"),
			source: userGuide,
		},
		row{
			types:   "GlobalTable",
			paths:   "GlobalTableSourceArn VectorIndexes/*/Projection",
			verdict: mayReplace.because("AWS calls it conditional without giving the rule"),
			source:  registry,
		},
	)
}

func dynamoDBHarms(s *service) {
	s.harms(Expires,
		harm{
			types:  "Table GlobalTable",
			paths:  "TimeToLiveSpecification/Enabled",
			absent: "false",
			when:   becomes("true"),
			says:   "lose every item whose time-to-live attribute is in the past",
			advice: "Check that attribute in the items that exist, and take a backup first.",
			source: api("dynamodb-2012-08-10", "UpdateTimeToLive"),
		},
		harm{
			types:  "GlobalTable",
			paths:  "Replicas",
			when:   loses("Region"),
			says:   "lose its table and items in {the region that goes}; the other replicas keep theirs",
			source: api("dynamodb-2012-08-10", "UpdateTable"),
		},
	)
	s.harms(Unprotects,
		harm{
			types:   "Table",
			paths:   "PointInTimeRecoverySpecification/PointInTimeRecoveryEnabled",
			absent:  "false",
			removal: mayReset,
			when:    becomes("false"),
			says:    "lose point-in-time recovery",
			source:  api("dynamodb-2012-08-10", "UpdateContinuousBackups"),
		},
		harm{
			types:   "Table",
			paths:   "PointInTimeRecoverySpecification/RecoveryPeriodInDays",
			absent:  defaultRecoveryDays,
			removal: mayReset,
			when:    lowered("days").provided(hadRecovery),
			says:    "be restorable for only {the new period}",
			source:  api("dynamodb-2012-08-10", "UpdateContinuousBackups"),
		},
		harm{
			types:  "GlobalTable",
			paths:  "Replicas",
			when:   replicaRecovery,
			says:   "lose point-in-time recovery{, or some of it, in a replica}",
			source: api("dynamodb-2012-08-10", "UpdateContinuousBackups"),
		},
	)
	s.harms(Fails,
		harm{
			types:  "Table GlobalTable",
			paths:  "TimeToLiveSpecification/AttributeName",
			when:   direction(changed).provided(keepsTimeToLive),
			says:   "the attribute cannot change while time to live is on",
			advice: "Switch it off in one update, and on with the new attribute in a later one.",
			source: reference,
		},
		harm{
			types:  "GlobalTable",
			paths:  "Replicas",
			when:   replicaSteps,
			says:   "an update may add or remove one replica{, and not that of the stack's own region}",
			advice: "Deploy them one at a time, from a region that stays.",
			source: reference,
		},
		harm{
			types:  "GlobalTable",
			paths:  "StreamSpecification",
			when:   direction(changed).provided(hadSeveralReplicas),
			says:   "the stream of a table with several replicas cannot be edited",
			advice: "Keep the stream as it is.",
			unsure: true,
			source: reference,
		},
	)
}

func hadRecovery(e Edit) bool {
	return mayBeOn(e.Before("PointInTimeRecoverySpecification", "PointInTimeRecoveryEnabled"))
}

func keepsTimeToLive(e Edit) bool {
	wasOn := e.Before("TimeToLiveSpecification", "Enabled").True()
	return wasOn && e.After("TimeToLiveSpecification", "Enabled").True()
}

func hadSeveralReplicas(e Edit) bool {
	return len(e.Before("Replicas").Each()) > 1
}
