package spec

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

var s3LifecycleGuide = Source{
	"the S3 user guide",
	"https://docs.aws.amazon.com/AmazonS3/latest/userguide/object-lifecycle-mgmt.html",
}

func init() {
	register("S3 S3Vectors S3Express S3Outposts S3Tables S3Files", func(s *service) {
		s.stores("Bucket S3Express::DirectoryBucket S3Outposts::Bucket S3Tables::TableBucket S3Vectors::VectorBucket", reference, Store{Noun: "bucket", Durable: true, Note: mustBeEmpty,
			Emptied: func(properties *value.Value) string {
				if autoDeletes(properties.Get("Tags")) {
					return "autoDeleteObjects is on, so the CDK's helper first deletes every object and version in it."
				}
				return ""
			}})
		s.stores("S3Tables::Table", reference, Store{Noun: "table", Durable: true})
		s.stores("S3Vectors::Index", reference, Store{Noun: "index", Durable: true})
		s.edits(
			row{types: "Bucket", paths: "ObjectLockEnabled", source: registry, verdict: inPlace},
			row{types: "S3Vectors::Index", paths: "MetadataConfiguration", source: registry, verdict: replaces},
		)
		s.stores("S3Files::FileSystem", inferred, Store{Noun: "file system"})
		s.nameLimit("Bucket", "BucketName", 63, registry)
		s.harms(Expires, harm{types: "Bucket S3Express::DirectoryBucket S3Outposts::Bucket", paths: "LifecycleConfiguration/Rules", when: expiresMore(objectRules), source: s3LifecycleGuide,
			says: "lose {the objects that a new or tighter rule selects}", advice: "The rule applies to what is there already. Narrow it, or copy out what must be kept first."})
		s.harms(Unprotects,
			harm{types: "Bucket", paths: "VersioningConfiguration/Status", absent: "Suspended", removal: mayReset, when: becomes("Suspended"), source: api("s3-2006-03-01", "PutBucketVersioning"), says: "keep no old version of what is overwritten or deleted"},
			harm{types: "Bucket", paths: "ReplicationConfiguration", when: holds(func(e Edit) bool { return replicates(e.Old) && !replicates(e.New) }), source: inferred, says: "no longer be replicated"},
			harm{types: "Bucket", paths: "ObjectLockConfiguration/Rule", when: removed, source: inferred, says: "no longer lock new objects"},
		)
		s.harms(Fails, harm{types: "Bucket", paths: "LifecycleConfiguration", on: Edited | Created, source: reportedAt("https://github.com/go-to-k/cdkd/issues/1671"), unsure: true, says: "S3 takes no empty list of rules", advice: "Leave LifecycleConfiguration out.",
			when: holds(func(e Edit) bool {
				return e.New.Get("Rules").Kind() == value.List && len(e.New.Get("Rules").Items) == 0
			})})
		s.harms(Exposes,
			harm{types: "Bucket AccessPoint", paths: "PublicAccessBlockConfiguration", on: Edited | Created, when: unblocks, source: reference, says: "stop blocking public access{, in part or whole}"},
			harm{types: "Bucket", paths: "AccessControl", on: Edited | Created, when: widerACL, source: reference, says: "be open to {the public}, by its ACL"},
		)
	})
}

func replicates(settings *value.Value) bool {
	rules := settings.Get("Rules").Each()
	return settings != nil && (rules == nil || slices.ContainsFunc(rules, func(rule *value.Value) bool { return rule.Get("Status").Str() != "Disabled" }))
}

func objectRules(list *value.Value) (rules []expiry) {
	for _, rule := range list.Each() {
		if rule.Kind() != value.Map {
			rules = append(rules, expiry{kind: unread, limit: rule, what: "objects, by a rule that cannot be read here"})
		}
		status := rule.Get("Status")
		if status.Str() != "Enabled" && !status.Has(value.HasUnknown) {
			continue
		}
		r := expiry{prefix: cmp.Or(rule.Get("Prefix"), rule.Get("Filter", "Prefix")), filters: slices.Clone(rule.Get("TagFilters").Each()), unsure: status.Str() == ""}
		r.over, r.under = rule.Get("ObjectSizeGreaterThan"), rule.Get("ObjectSizeLessThan")
		for _, path := range [][]string{{"Filter", "Tag"}, {"Filter", "AndOperator"}} {
			if v := rule.Get(path...); v != nil {
				r.filters = append(r.filters, value.NewList(v.Pos, []*value.Value{text(path[0]), v}))
			}
		}
		scope := ""
		if r.filters != nil || r.over != nil || r.under != nil {
			scope = " that its filter selects"
		}
		if r.prefix.Parts() != nil {
			scope = " under " + r.prefix.Label() + scope
		}
		old := rule.Get("NoncurrentVersionExpiration")
		if days := rule.Get("ExpirationInDays"); days != nil {
			r.kind, r.limit, r.what = "days", days, "objects"+scope+" older than "+plain(days)+" days"
			rules = append(rules, r)
		}
		if date := rule.Get("ExpirationDate"); date != nil {
			r.kind, r.limit, r.what = "date", date, "all objects"+scope+" from "+plain(date)
			if day, _, _ := strings.Cut(date.Str(), "T"); day != "" {
				r.limit = text(strings.ReplaceAll(day, "-", ""))
			}
			rules = append(rules, r)
		}
		if days := cmp.Or(old.Get("NoncurrentDays"), rule.Get("NoncurrentVersionExpirationInDays")); days != nil {
			r.kind, r.limit, r.what = "versions", days, "old versions"+scope+" after "+plain(days)+" days"
			// Each version that is kept narrows the rule further.
			for kept, _ := number(old.Get("NewerNoncurrentVersions")); kept > 0 && kept <= 100; kept-- {
				r.filters = append(slices.Clone(r.filters), text(fmt.Sprint("keeps ", kept)))
			}
			rules = append(rules, r)
		}
	}
	return rules
}

// unblocks takes a bucket with no block to have the one that S3 gives new buckets.
func unblocks(e Edit) Hit {
	var lost []string
	for _, key := range []string{"BlockPublicAcls", "BlockPublicPolicy", "IgnorePublicAcls", "RestrictPublicBuckets"} {
		if now := e.New.Get(key); (e.Old == nil && now != nil || e.Old.Get(key).True()) && !now.True() && !now.Has(value.HasUnknown) {
			lost = append(lost, key)
		}
	}
	return Hit{Found: lost != nil && !e.New.Has(value.HasMacro), Unsure: e.New == nil || e.Old == nil && e.Was(), Amount: " (" + strings.Join(lost, ", ") + ")"}
}

func widerACL(e Edit) Hit {
	order := []string{"AuthenticatedRead", "PublicRead", "PublicReadWrite"}
	rank := slices.Index(order, e.New.Str())
	return Hit{Found: rank > slices.Index(order, e.Old.Str()), Amount: []string{"", "every AWS account", "anyone", "anyone's reads and writes"}[rank+1]}
}
