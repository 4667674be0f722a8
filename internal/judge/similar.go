package judge

import (
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

// minSharedSettings is the share of their settings that two similar resources have in common, on average.
const minSharedSettings = 0.75

// settingSet has a hash of each setting of a resource. A setting is one plain value with its path, such as
// VersioningConfiguration/Status: Enabled. Tags and the order of lists do not count.
type settingSet map[uint64]bool

// settingsCache remembers the settings in each resource's properties, since each is compared with many others.
type settingsCache struct {
	// matchesAny, if not nil, picks the values that count as equal to each other at the same path.
	matchesAny func(*value.Value) bool
	sets       map[*value.Value]settingSet
}

func (cache *settingsCache) of(properties *value.Value) settingSet {
	if cache.sets == nil {
		cache.sets = map[*value.Value]settingSet{}
	}
	set := cache.sets[properties]
	if set == nil {
		set = settingSet{}
		cache.add(set, properties, "")
		cache.sets[properties] = set
	}
	return set
}

// add adds the settings in a value to a set. The path of a resource's whole Properties is "".
func (cache *settingsCache) add(set settingSet, v *value.Value, path string) {
	switch v.Kind() {
	case value.Map:
		for i, key := range v.Keys() {
			isResourceTags := path == "" && key == "Tags"
			if !isResourceTags {
				cache.add(set, v.Items[i], path+"/"+key)
			}
		}
	case value.List:
		for _, item := range v.Items {
			cache.add(set, item, path)
		}
	default:
		setting := value.NewText(v.Pos, path).Hash()
		if cache.matchesAny == nil || !cache.matchesAny(v) {
			setting ^= v.Hash()
		}
		set[setting] = true
	}
}

// areSimilar reports whether the properties of two resources have most of their settings in common.
func (cache *settingsCache) areSimilar(a, b *value.Value) bool {
	settingsOfA := cache.of(a)
	settingsOfB := cache.of(b)
	shared := 0
	for setting := range settingsOfA {
		if settingsOfB[setting] {
			shared++
		}
	}
	averageCount := float64(len(settingsOfA)+len(settingsOfB)) / 2
	return float64(shared) >= minSharedSettings*averageCount
}
