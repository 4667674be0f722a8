package spec

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

// This file reads a bucket's lifecycle rules.

// maxKeptVersions is the greatest NewerNoncurrentVersions that is taken into account.
const maxKeptVersions = 100

// objectRules lists what the lifecycle rules that may be enabled delete.
func objectRules(list *value.Value) []expiry {
	var all []expiry
	for _, rule := range list.Each() {
		if rule.Kind() != value.Map {
			all = append(all, expiry{kind: unread, limit: rule, what: "objects, by a rule that cannot be read here"})
		}
		status := rule.Get("Status")
		if status.Str() == "Enabled" || status.Has(value.HasUnknown) {
			all = append(all, objectExpiries(rule)...)
		}
	}
	return all
}

// objectExpiries gives an expiry for each of a rule's three ways to delete: by age, by date, and old versions by age.
func objectExpiries(rule *value.Value) []expiry {
	selection := objectSelection(rule)
	scope := describeSelection(selection)
	var all []expiry
	if days := rule.Get("ExpirationInDays"); days != nil {
		all = append(all, selection.limited("days", days, "objects"+scope+" older than "+plain(days)+" days"))
	}
	if date := rule.Get("ExpirationDate"); date != nil {
		all = append(all, selection.limited("date", dateAsNumber(date), "all objects"+scope+" from "+plain(date)))
	}
	oldVersions := rule.Get("NoncurrentVersionExpiration")
	if days := cmp.Or(oldVersions.Get("NoncurrentDays"), rule.Get("NoncurrentVersionExpirationInDays")); days != nil {
		r := selection.limited("versions", days, "old versions"+scope+" after "+plain(days)+" days")
		r.filters = slices.Concat(r.filters, keptVersionFilters(oldVersions.Get("NewerNoncurrentVersions")))
		all = append(all, r)
	}
	return all
}

// limited completes an expiry that says only which objects it selects.
func (r expiry) limited(kind string, limit *value.Value, what string) expiry {
	r.kind = kind
	r.limit = limit
	r.what = what
	return r
}

// objectSelection reads which objects a rule is about. Buckets on Outposts say that under Filter.
func objectSelection(rule *value.Value) expiry {
	r := expiry{
		prefix:  cmp.Or(rule.Get("Prefix"), rule.Get("Filter", "Prefix")),
		filters: slices.Clone(rule.Get("TagFilters").Each()),
		over:    rule.Get("ObjectSizeGreaterThan"),
		under:   rule.Get("ObjectSizeLessThan"),
		unsure:  rule.Get("Status").Str() == "",
	}
	for _, key := range []string{"Tag", "AndOperator"} {
		if filter := rule.Get("Filter", key); filter != nil {
			r.filters = append(r.filters, value.NewList(filter.Pos, []*value.Value{text("Filter"), filter}))
		}
	}
	return r
}

// describeSelection gives the words that follow "objects", such as ` under "logs/"`.
func describeSelection(r expiry) string {
	scope := ""
	if r.prefix.Parts() != nil {
		scope += " under " + r.prefix.Label()
	}
	if r.filters != nil || r.over != nil || r.under != nil {
		scope += " that its filter selects"
	}
	return scope
}

// dateAsNumber turns 2030-01-31T00:00:00Z into 20300131, so that dates compare as other limits do.
func dateAsNumber(date *value.Value) *value.Value {
	day, _, _ := strings.Cut(date.Str(), "T")
	if day == "" {
		return date
	}
	return text(strings.ReplaceAll(day, "-", ""))
}

// keptVersionFilters gives a filter for each version that a rule keeps.
// So a rule that keeps three has all the filters of one that keeps two, and counts as narrower.
func keptVersionFilters(count *value.Value) []*value.Value {
	kept, _ := number(count)
	if kept > maxKeptVersions {
		return nil
	}
	var filters []*value.Value
	for ; kept > 0; kept-- {
		filters = append(filters, text(fmt.Sprint("keeps ", kept)))
	}
	return filters
}
