package spec

import (
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

func init() {
	register("ECR", func(s *service) {
		s.stores("Repository", reference, Store{Noun: "repository", Durable: true, Note: "Unless EmptyOnDelete is set, the delete fails while it holds images, and leaves it behind.",
			Emptied: func(properties *value.Value) string {
				if properties.Get("EmptyOnDelete").True() {
					return "EmptyOnDelete is set, so its images go with it."
				}
				return ""
			}})
		s.stores("PublicRepository", reference, Store{Noun: "repository", Durable: true})
		s.harms(Expires, harm{types: "Repository", paths: "LifecyclePolicy/LifecyclePolicyText", when: expiresMore(imageRules), source: api("ecr-2015-09-21", "PutLifecyclePolicy"), says: "lose {the images that a new or tighter rule selects}",
			advice: "Run aws ecr start-lifecycle-policy-preview first, and check that no image in use is among them."})
		s.harms(Unprotects, harm{types: "Repository", paths: "EmptyOnDelete", absent: "false", when: becomes("true"), source: reference, says: "lose its images if it is ever deleted or replaced"})
	})
}

func imageRules(policy *value.Value) (rules []expiry) {
	if policy == nil {
		return nil
	}
	root, err := template.Parse("", []byte(policy.Pattern()))
	if err != nil || policy.Has(value.Secret) || !root.Get("rules").Is(template.List) {
		return []expiry{{kind: unread, limit: policy, what: "images, by a policy that cannot be read here"}}
	}
	for _, rule := range value.Literal(root.Get("rules")).Each() {
		selection := rule.Get("selection")
		status, count := selection.Get("tagStatus").Str(), selection.Get("countNumber")
		r := expiry{kind: selection.Get("countType").Str(), limit: count, what: strings.TrimPrefix(status+" images", "any ")}
		if status != "any" {
			r.filters = slices.Concat([]*value.Value{text(status)}, selection.Get("tagPatternList").Each())
			for _, prefix := range selection.Get("tagPrefixList").Each() {
				r.filters = append(r.filters, text(prefix.Str()+"*"))
			}
		}
		if r.kind == "imageCountMoreThan" {
			r.what += " beyond the newest " + plain(count)
		} else {
			r.what += " older than " + plain(count) + " days"
		}
		if rule.Get("action", "type").Str() == "expire" {
			rules = append(rules, r)
		}
	}
	return rules
}
