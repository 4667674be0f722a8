package spec

import (
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

var s3NamespaceGuide = Source{
	"the S3 user guide",
	"https://docs.aws.amazon.com/AmazonS3/latest/userguide/gpbucketnamespaces.html",
}

var s3LifecycleGuide = Source{
	"the S3 user guide",
	"https://docs.aws.amazon.com/AmazonS3/latest/userguide/object-lifecycle-mgmt.html",
}

func init() {
	register("S3 S3Vectors S3Express S3Outposts S3Tables S3Files", func(s *service) {
		s.namedGlobally("Bucket", s3NamespaceGuide)
		const buckets = "Bucket S3Express::DirectoryBucket S3Outposts::Bucket " +
			"S3Tables::TableBucket S3Vectors::VectorBucket"
		s.stores(buckets, reference, Store{
			Noun:    "bucket",
			Durable: true,
			Note:    mustBeEmpty,
			Emptied: emptiedBucket,
		})
		s.stores("S3Tables::Table", reference, Store{Noun: "table", Durable: true})
		s.stores("S3Vectors::Index", reference, Store{Noun: "index", Durable: true})
		s.edits(
			row{
				types:   "Bucket",
				paths:   "ObjectLockEnabled",
				verdict: inPlace,
				source:  registry,
			},
			row{
				types:   "S3Vectors::Index",
				paths:   "MetadataConfiguration",
				verdict: replaces,
				source:  registry,
			},
		)
		s.stores("S3Files::FileSystem", inferred, Store{Noun: "file system"})
		s3Harms(s)
	})
}

func s3Harms(s *service) {
	s.harms(Expires, harm{
		types:  "Bucket S3Express::DirectoryBucket S3Outposts::Bucket",
		paths:  "LifecycleConfiguration/Rules",
		when:   expiresMore(objectRules),
		says:   "lose {the objects that a new or tighter rule selects}",
		advice: "The rule applies to what is there already. Narrow it, or copy out what must be kept first.",
		source: s3LifecycleGuide,
	})
	s.harms(Unprotects,
		harm{
			types:   "Bucket",
			paths:   "VersioningConfiguration/Status",
			absent:  "Suspended",
			removal: mayReset,
			when:    becomes("Suspended"),
			says:    "keep no old version of what is overwritten or deleted",
			source:  api("s3-2006-03-01", "PutBucketVersioning"),
		},
		harm{
			types:  "Bucket",
			paths:  "ReplicationConfiguration",
			when:   whenever(stopsReplicating),
			says:   "no longer be replicated",
			source: inferred,
		},
		harm{
			types:  "Bucket",
			paths:  "ObjectLockConfiguration/Rule",
			when:   removed,
			says:   "no longer lock new objects",
			source: inferred,
		},
	)
	s.harms(Fails, harm{
		types:  "Bucket",
		on:     Edited | Created,
		when:   introduces(replicatesWithoutVersions),
		says:   "a bucket that is replicated must have versioning on",
		advice: "Set VersioningConfiguration: {Status: Enabled}.",
		source: reference,
	})
	s.harms(Fails, harm{
		types:  "Bucket",
		paths:  "LifecycleConfiguration",
		on:     Edited | Created,
		when:   whenever(hasEmptyRuleList),
		says:   "S3 takes no empty list of rules",
		advice: "Leave LifecycleConfiguration out.",
		unsure: true,
		source: reportedAt("https://github.com/go-to-k/cdkd/issues/1671"),
	})
	s.harms(Exposes,
		harm{
			types:  "Bucket AccessPoint",
			paths:  "PublicAccessBlockConfiguration",
			on:     Edited | Created,
			when:   unblocks,
			says:   "stop blocking public access{, in part or whole}",
			source: reference,
		},
		harm{
			types:  "Bucket",
			paths:  "AccessControl",
			on:     Edited | Created,
			when:   widerACL,
			says:   "be open to {the public}, by its ACL",
			source: reference,
		},
	)
}

// replicates reports whether a ReplicationConfiguration may have a rule that is on.
func replicates(settings *value.Value) bool {
	if settings == nil {
		return false
	}
	rules := settings.Get("Rules").Each()
	mayBeEnabled := func(rule *value.Value) bool { return rule.Get("Status").Str() != "Disabled" }
	return rules == nil || slices.ContainsFunc(rules, mayBeEnabled)
}

var publicAccessBlocks = []string{"BlockPublicAcls", "BlockPublicPolicy", "IgnorePublicAcls", "RestrictPublicBuckets"}

// unblocks finds the blocks on public access that are switched off.
// It takes a bucket with no configuration to have all four, as S3 gives them to new buckets.
func unblocks(e Edit) Hit {
	var lost []string
	for _, block := range publicAccessBlocks {
		now := e.New.Get(block)
		overridesDefault := e.Old == nil && now != nil
		wasOn := overridesDefault || e.Old.Get(block).True()
		if wasOn && !mayBeOn(now) {
			lost = append(lost, block)
		}
	}
	return Hit{
		Found: lost != nil && !e.New.Has(value.HasMacro),
		// Taking the configuration out may change nothing, and a bucket that exists may be older than the default.
		Unsure: e.New == nil || e.Old == nil && e.Was(),
		Amount: " (" + strings.Join(lost, ", ") + ")",
	}
}

// publicACL is a canned ACL that opens a bucket beyond its account.
type publicACL struct {
	// breadth is greater for a wider ACL, and 0 for one that is not public.
	breadth  int
	audience string
}

var publicACLs = map[string]publicACL{
	"AuthenticatedRead": {1, "every AWS account"},
	"PublicRead":        {2, "anyone"},
	"PublicReadWrite":   {3, "anyone's reads and writes"},
}

func widerACL(e Edit) Hit {
	before := publicACLs[e.Old.Str()]
	after := publicACLs[e.New.Str()]
	return Hit{Found: after.breadth > before.breadth, Amount: after.audience}
}

func emptiedBucket(properties *value.Value) string {
	if hasHelperTag(properties.Get("Tags"), autoDeleteObjectsTag) {
		return "autoDeleteObjects is on, so the CDK's helper first deletes every object and version in it."
	}
	return ""
}

func stopsReplicating(e Edit) bool {
	return replicates(e.Old) && !replicates(e.New)
}

func hasEmptyRuleList(e Edit) bool {
	return e.New.Get("Rules").Kind() == value.List && len(e.New.Get("Rules").Items) == 0
}

func replicatesWithoutVersions(bucket revision) bool {
	status := bucket.get("VersioningConfiguration", "Status")
	isUnversioned := status == nil || status.Str() == "Suspended"
	return isUnversioned && bucket.get("ReplicationConfiguration").Kind() == value.Map
}
