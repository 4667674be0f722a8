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
				when:  emptiesStore("BucketName", autoDeleteObjectsTag),
				says:  "delete every object and version in {its bucket}",
				advice: "Keep the helper's construct path. To be rid of it, deploy autoDeleteObjects: false first, " +
					"which takes the tag off the bucket.",
				source: cdkHandler("aws-s3/auto-delete-objects-handler"),
			},
			harm{
				types: "ECRAutoDeleteImages",
				on:    Removed,
				when:  emptiesStore("RepositoryName", autoDeleteImagesTag),
				says:  "delete every image in {its repository}",
				advice: "Keep the helper's construct path. To be rid of it, deploy autoDeleteImages: false first, " +
					"which takes the tag off the repository.",
				source: cdkHandler("aws-ecr/auto-delete-images-handler"),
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

// A helper empties its store only while the store has its tag.
const (
	autoDeleteObjectsTag = "aws-cdk:auto-delete-objects"
	autoDeleteImagesTag  = "aws-cdk:auto-delete-images"
)

func hasHelperTag(tags *value.Value, key string) bool {
	return slices.ContainsFunc(tags.Each(), func(tag *value.Value) bool {
		return tag.Get("Key").Str() == key && tag.Get("Value").True()
	})
}

// emptiesStore is for a helper that names its store in a property. It leaves a store that is deleted too to its own
// finding.
func emptiesStore(property, tag string) direction {
	return func(e Edit) Hit {
		store := e.Target(e.Before(property))
		if store == nil {
			return Hit{Found: true, Unsure: true}
		}
		tags := store.Before("Tags")
		if store.Stays() {
			tags = store.After("Tags")
		}
		return Hit{Found: hasHelperTag(tags, tag) && !store.Destroyed(), Amount: store.ID()}
	}
}

// dropsReplica leaves a table that is deleted too to its own finding.
func dropsReplica(e Edit) Hit {
	table := e.Target(e.Before("TableName"))
	isSkipped := e.Before("SkipReplicaDeletion").True()
	isDropped := !isSkipped && (table == nil || !table.Destroyed())
	return Hit{Found: isDropped, Amount: plain(e.Before("Region"))}
}
