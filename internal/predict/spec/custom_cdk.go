package spec

import (
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

// The CDK's helpers are custom resources whose handlers are known.
func init() {
	register("Custom", func(s *service) {
		s.harms(Destroys,
			harm{
				types: "S3AutoDeleteObjects",
				on:    Removed,
				when:  emptiesBucket,
				says:  "delete every object and version in {its bucket}",
				advice: "Keep the helper's logical ID. To be rid of it, deploy autoDeleteObjects: false first, " +
					"which takes the tag off the bucket.",
				source: cdkHandler("aws-s3/auto-delete-objects-handler"),
			},
			harm{
				types:  "DynamoDBReplica",
				on:     Removed,
				when:   dropsReplica,
				says:   "delete the table's copy in {its region}, even if the table is retained",
				advice: "To keep the copy, deploy SkipReplicaDeletion: true first.",
				weight: Lesser,
				source: cdkHandler("aws-dynamodb/replica-handler"),
			},
		)
	})
}

// cdkHandler cites the code of one of the CDK's helpers, by its folder.
func cdkHandler(folder string) Source {
	const handlers = "https://github.com/aws/aws-cdk/blob/main/packages/@aws-cdk/custom-resource-handlers/lib/"
	return Source{"the source of the CDK's handler", handlers + folder + "/index.ts"}
}

func autoDeletes(tags *value.Value) bool {
	return slices.ContainsFunc(tags.Each(), func(tag *value.Value) bool {
		return tag.Get("Key").Str() == "aws-cdk:auto-delete-objects" && tag.Get("Value").True()
	})
}

// emptiesBucket leaves a bucket that is deleted too to its own finding.
func emptiesBucket(e Edit) Hit {
	bucket := e.Target(e.Before("BucketName"))
	if bucket == nil {
		return Hit{Found: true, Unsure: true}
	}
	tags := bucket.Before("Tags")
	if bucket.Stays() {
		tags = bucket.After("Tags")
	}
	return Hit{Found: autoDeletes(tags) && !bucket.Destroyed(), Amount: bucket.ID()}
}

// dropsReplica leaves a table that is deleted too to its own finding.
func dropsReplica(e Edit) Hit {
	table := e.Target(e.Before("TableName"))
	isSkipped := e.Before("SkipReplicaDeletion").True()
	isDropped := !isSkipped && (table == nil || !table.Destroyed())
	return Hit{Found: isDropped, Amount: plain(e.Before("Region"))}
}
