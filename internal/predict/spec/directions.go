package spec

import (
	"fmt"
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

// holds makes a direction of a test.
func holds(test func(Edit) bool) direction { return func(e Edit) Hit { return found(test(e)) } }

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
		before, oldKnown := number(e.Old)
		after, newKnown := number(e.New)
		if differ, _ := e.Differ(e.Old, e.New); !differ || e.Old == nil || e.New == nil || newKnown && (math.IsInf(after, 1) || oldKnown && after >= before) {
			return Hit{}
		}
		was := "where it was " + plain(e.Old)
		if math.IsInf(before, 1) {
			was = "where there was no limit"
		}
		units := unit
		if after == 1 {
			units = strings.TrimSuffix(unit, "s")
		}
		return Hit{Found: true, Unsure: !oldKnown || !newKnown && !math.IsInf(before, 1), Amount: plain(e.New) + " " + units + ", " + was}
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

// becomes is a value that turns into one of some texts, in any letter case.
func becomes(texts ...string) direction {
	is := func(v *value.Value) bool {
		return slices.ContainsFunc(texts, func(text string) bool { return strings.EqualFold(text, v.Str()) })
	}
	return func(e Edit) Hit {
		if differ, _ := e.Differ(e.Old, e.New); !differ || is(e.Old) || !is(e.New) && !e.New.Has(value.HasUnknown) {
			return Hit{}
		}
		return Hit{Found: true, Unsure: e.Old.Has(value.HasUnknown) || e.New.Has(value.HasUnknown)}
	}
}

func mayBeOn(flag *value.Value) bool { return flag.True() || flag.Has(value.HasUnknown) }

func removed(e Edit) Hit { return found(e.Old != nil && e.New == nil) }

// changed is one value in place of another. Writing out what was left out may change nothing.
func changed(e Edit) Hit { return found(e.Old != nil && e.New != nil) }

// onlyIn lists the keys of the items of one list that another lacks.
func onlyIn(list, other *value.Value, key string) (names []string, unsure bool) {
	items, known := byKey(list, key)
	others, othersKnown := byKey(other, key)
	for _, name := range slices.Sorted(maps.Keys(items)) {
		if others[name] == nil && known && othersKnown {
			names = append(names, plain(items[name].Get(key)))
		}
	}
	// A key that is not known may stand for one that seems to have gone.
	unknownWent := slices.ContainsFunc(list.Each(), func(v *value.Value) bool {
		return others[v.Get(key).Pattern()] == nil && v.Get(key).Has(value.HasUnknown)
	})
	for name, item := range others {
		if items[name] == nil && (unknownWent || item.Get(key).Has(value.HasUnknown)) {
			unsure = true
		}
	}
	return names, unsure
}

// loses is a list of which an item goes, by one of its keys.
func loses(key string) direction {
	return func(e Edit) Hit {
		names, unsure := onlyIn(e.Old, e.New, key)
		return Hit{Found: names != nil, Unsure: unsure, Amount: strings.Join(names, " and ")}
	}
}

// versions gives the numbers that start each of two versions, as far as both have them: 16 is not below 16.4.
func versions(e Edit) (before, after []int) {
	parse := func(v *value.Value) (numbers []int) {
		for part := range strings.SplitSeq(v.Str(), ".") {
			n, err := strconv.Atoi(part)
			if err != nil && numbers != nil && strings.Contains(part, "aurora") { // as in 8.0.mysql_aurora.3.05.2
				continue
			} else if err != nil {
				break
			}
			numbers = append(numbers, n)
		}
		return numbers
	}
	before, after = parse(e.Old), parse(e.New)
	shared := min(len(before), len(after))
	return before[:shared], after[:shared]
}

// downgraded is a version that goes down, of the same engine.
func downgraded(e Edit) Hit {
	before, after := versions(e)
	return found(slices.Compare(after, before) < 0 && e.Before("Engine").Same(e.After("Engine")))
}

// longerThan is a name of which even the known part is too long.
func longerThan(most int) direction {
	return func(e Edit) Hit {
		length, bound := 0, ""
		for _, part := range e.New.Parts() {
			if length += len(part.Str()); part.Kind() != value.Text {
				length, bound = length+map[string]int{"AWS::Region": len("us-east-1"), "AWS::AccountId": 12, "AWS::StackName": 1}[part.Text], "at least "
			}
		}
		// An ARN or a dynamic reference is not the name itself.
		return Hit{Found: length > most && !strings.Contains(strings.ReplaceAll(e.New.Pattern(), "AWS::", ""), ":"), Amount: fmt.Sprintf(", and %s has %s%d", e.New.Label(), bound, length)}
	}
}

// plain writes a value for the middle of a sentence.
func plain(v *value.Value) string { return strings.Trim(v.Label(), `"`) }
