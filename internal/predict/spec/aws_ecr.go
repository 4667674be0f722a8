package spec

import (
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

func init() {
	register("ECR", func(s *service) {
		s.stores("Repository", reference, Store{
			Noun:    "repository",
			Durable: true,
			Note:    "Unless EmptyOnDelete is set, the delete fails while it holds images, and leaves it behind.",
			Emptied: emptiedRepository,
		})
		s.stores("PublicRepository", reference, Store{Noun: "repository", Durable: true})
		s.harms(Expires, harm{
			types:  "Repository",
			paths:  "LifecyclePolicy/LifecyclePolicyText",
			when:   expiresMore(imageRules),
			says:   "lose {the images that a new or tighter rule selects}",
			advice: "Run aws ecr start-lifecycle-policy-preview first, and check that no image in use is among them.",
			source: api("ecr-2015-09-21", "PutLifecyclePolicy"),
		})
		s.harms(Unprotects, harm{
			types:  "Repository",
			paths:  "EmptyOnDelete",
			absent: "false",
			when:   startsToEmptyOnDelete,
			says:   "lose its images if it is ever deleted or replaced",
			source: reference,
		})
	})
}

// imageRules reads the rules that delete images in a lifecycle policy, which is JSON in a string.
func imageRules(policy *value.Value) []expiry {
	if policy == nil {
		return nil
	}
	root, err := template.Parse("", []byte(policy.Pattern()))
	if err != nil || policy.Has(value.Secret) || !root.Get("rules").Is(template.List) {
		return []expiry{{kind: unread, limit: policy, what: "images, by a policy that cannot be read here"}}
	}
	var rules []expiry
	for _, rule := range value.Literal(root.Get("rules")).Each() {
		if rule.Get("action", "type").Str() == "expire" {
			rules = append(rules, imageExpiry(rule.Get("selection")))
		}
	}
	return rules
}

// imageExpiry reads the selection of one rule.
func imageExpiry(selection *value.Value) expiry {
	r := expiry{kind: selection.Get("countType").Str(), limit: selection.Get("countNumber"), what: "images"}
	if status := selection.Get("tagStatus").Str(); status != "any" {
		r.what = status + " images"
		r.filters = append([]*value.Value{text(status)}, selection.Get("tagPatternList").Each()...)
		for _, prefix := range selection.Get("tagPrefixList").Each() {
			r.filters = append(r.filters, text(prefix.Str()+"*"))
		}
	}
	if r.kind == "imageCountMoreThan" {
		r.what += " beyond the newest " + plain(r.limit)
	} else {
		r.what += " older than " + plain(r.limit) + " days"
	}
	return r
}

func emptiedRepository(properties *value.Value) string {
	if properties.Get("EmptyOnDelete").True() {
		return "EmptyOnDelete is set, so its images go with it."
	}
	if hasHelperTag(properties.Get("Tags"), autoDeleteImagesTag) {
		return "autoDeleteImages is on, so the CDK's helper first deletes every image in it."
	}
	return ""
}

// startsToEmptyOnDelete leaves out a repository that the CDK's helper would have emptied anyway.
func startsToEmptyOnDelete(e Edit) Hit {
	if hasHelperTag(e.Before("Tags"), autoDeleteImagesTag) {
		return Hit{}
	}
	return becomes("true")(e)
}
