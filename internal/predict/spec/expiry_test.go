package spec

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

// The index may only save work: it must find what trying every rule finds.
func TestTheIndexMissesNoRule(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	pick := func(texts ...string) string { return texts[random.IntN(len(texts))] }
	rule := func() expiry {
		r := expiry{kind: pick("days", "versions"), limit: text(pick("7", "30", "90"))}
		r.prefix = text(pick("", "a", "a/", "a/b", "b/"))
		for range random.IntN(3) {
			r.filters = append(r.filters, text(pick("x", "y", "z")))
		}
		return r
	}
	for range 2000 {
		before := make([]expiry, random.IntN(8))
		for i := range before {
			before[i] = rule()
		}
		now := rule()
		covered := slices.ContainsFunc(before, func(old expiry) bool {
			reaches := old.kind == now.kind && strings.HasPrefix(now.prefix.Str(), old.prefix.Str())
			return reaches && old.filtersLess(now) && isAtMost(old.limit, now.limit)
		})
		hit := newExpiryIndex(before).judge(now)
		if hit.Found == covered || hit.Unsure {
			t.Fatalf("%+v after %+v: got %+v", now, before, hit)
		}
	}
}

// BenchmarkLifecycleRules lengthens every rule, so that no hit ends the search early.
func BenchmarkLifecycleRules(b *testing.B) {
	for _, selector := range []string{"Prefix", "TagFilters"} {
		for _, size := range []int{100, 1000, 10000} {
			rules := func(days string) *value.Value {
				items := make([]*value.Value, size)
				for i := range items {
					name := text(fmt.Sprintf("p%d/", i))
					items[i] = value.NewMap(name.Pos, []value.Entry{
						{Key: "Status", Value: text("Enabled")},
						{Key: "ExpirationInDays", Value: text(days)},
						{Key: selector, Value: name},
					})
				}
				return value.NewList(items[0].Pos, items)
			}
			edit := Edit{Old: rules("30"), New: rules("90")}
			b.Run(fmt.Sprintf("%s/%d", selector, size), func(b *testing.B) {
				for b.Loop() {
					if expiresMore(objectRules)(edit).Found {
						b.Fatal("a longer rule is taken to delete more")
					}
				}
			})
		}
	}
}
