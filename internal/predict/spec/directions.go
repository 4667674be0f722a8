package spec

import (
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

// direction tells the edits that harm from those that do not.
type direction func(Edit) Hit

func found(condition bool) Hit { return Hit{Found: condition} }

// whenever makes a direction of a test.
func whenever(test func(Edit) bool) direction {
	return func(e Edit) Hit { return found(test(e)) }
}

// provided narrows a direction to the edits that pass a test.
func (d direction) provided(test func(Edit) bool) direction {
	return func(e Edit) Hit {
		if !test(e) {
			return Hit{}
		}
		return d(e)
	}
}

// forEver is the period that has no limit.
const forEver = "Inf"

// lowered is a number that goes down. One that is not known may.
func lowered(unit string) direction {
	return func(e Edit) Hit {
		if !e.mayDiffer(e.Old, e.New) || e.Old == nil || e.New == nil {
			return Hit{}
		}
		before, oldKnown := number(e.Old)
		after, newKnown := number(e.New)
		hadNoLimit := math.IsInf(before, 1)
		hasNoLimit := math.IsInf(after, 1)
		staysOrRises := oldKnown && newKnown && after >= before
		if hasNoLimit || staysOrRises {
			return Hit{}
		}
		units := unit
		if after == 1 {
			units = strings.TrimSuffix(unit, "s")
		}
		amount := plain(e.New) + " " + units
		if hadNoLimit {
			// Any limit is lower than none, even one that is not known.
			return Hit{Found: true, Amount: amount + ", where there was no limit"}
		}
		return Hit{Found: true, Unsure: !oldKnown || !newKnown, Amount: amount + ", where it was " + plain(e.Old)}
	}
}

// cut is like lowered, but not to 0, which switches the thing off.
func cut(unit string) direction {
	return lowered(unit).provided(func(e Edit) bool { return e.New.Str() != "0" })
}

// shortened is like lowered, where 0 is for ever.
func shortened(unit string) direction {
	return func(e Edit) Hit {
		if e.Old.Str() == "0" {
			e.Old = text(forEver)
		}
		return cut(unit)(e)
	}
}

// surely drops what a direction only suspects.
func (d direction) surely(e Edit) Hit {
	if hit := d(e); !hit.Unsure {
		return hit
	}
	return Hit{}
}

// becomes is a value that turns into some text, in any letter case. One that is not known may.
func becomes(harmful string) direction {
	return func(e Edit) Hit {
		wasHarmful := strings.EqualFold(e.Old.Str(), harmful)
		mayBeHarmful := strings.EqualFold(e.New.Str(), harmful) || e.New.Has(value.HasUnknown)
		if !e.mayDiffer(e.Old, e.New) || wasHarmful || !mayBeHarmful {
			return Hit{}
		}
		return Hit{Found: true, Unsure: e.hasUnknown()}
	}
}

func mayBeOn(flag *value.Value) bool { return flag.True() || flag.Has(value.HasUnknown) }

func removed(e Edit) Hit { return found(e.Old != nil && e.New == nil) }

// changed is one value in place of another. Writing out what was left out may change nothing.
func changed(e Edit) Hit { return found(e.Old != nil && e.New != nil) }

// onlyIn lists the keys of the items of one list that another lacks. It is unsure if a key that is not known may
// stand for one that seems to be missing.
func onlyIn(list, other *value.Value, key string) (names []string, unsure bool) {
	items, itemsKnown := byKey(list, key)
	others, othersKnown := byKey(other, key)
	if itemsKnown && othersKnown {
		for _, name := range slices.Sorted(maps.Keys(items)) {
			if others[name] == nil {
				names = append(names, plain(items[name].Get(key)))
			}
		}
	}
	unknownIsMissing := slices.ContainsFunc(list.Each(), func(item *value.Value) bool {
		return others[item.Get(key).Pattern()] == nil && item.Get(key).Has(value.HasUnknown)
	})
	for name, item := range others {
		isExtra := items[name] == nil
		if isExtra && (unknownIsMissing || item.Get(key).Has(value.HasUnknown)) {
			return names, true
		}
	}
	return names, false
}

// loses is a list of which an item goes, by one of its keys.
func loses(key string) direction {
	return func(e Edit) Hit {
		names, unsure := onlyIn(e.Old, e.New, key)
		return Hit{Found: names != nil, Unsure: unsure, Amount: strings.Join(names, " and ")}
	}
}

// versions gives the numbers that start the old and the new version, as far as both have them: 16 is not below 16.4.
func versions(e Edit) (before, after []int) {
	before = versionNumbers(e.Old.Str())
	after = versionNumbers(e.New.Str())
	shared := min(len(before), len(after))
	if strings.Contains(e.Old.Str(), "aurora") != strings.Contains(e.New.Str(), "aurora") {
		// After 5.7, the version 5.7.12 goes on with MySQL's numbers, and 5.7.mysql_aurora.2.11.2 with Aurora's.
		const majorLength = 2
		shared = min(shared, majorLength)
	}
	return before[:shared], after[:shared]
}

// versionNumbers reads a version up to its first part that is no number.
// It reads on past the engine's name in one such as 8.0.mysql_aurora.3.05.2.
func versionNumbers(version string) []int {
	var numbers []int
	for part := range strings.SplitSeq(version, ".") {
		if numbers != nil && strings.Contains(part, "aurora") {
			continue
		}
		n, err := strconv.Atoi(part)
		if err != nil {
			break
		}
		numbers = append(numbers, n)
	}
	return numbers
}

// downgraded is a version that goes down, of the same engine.
func downgraded(e Edit) Hit {
	before, after := versions(e)
	return found(slices.Compare(after, before) < 0 && e.Before("Engine").Same(e.After("Engine")))
}

// plain writes a value for the middle of a sentence.
func plain(v *value.Value) string { return strings.Trim(v.Label(), `"`) }
