package template

import (
	"slices"
	"strings"
)

// Repeat is one more use of a key in the same map. The later value is the one that counts.
type Repeat struct {
	// Path holds the keys that lead to the values, the repeated one last. It leaves out places in lists, which shift.
	Path           []string
	Earlier, Later *Node
}

func (r Repeat) key() string { return r.Path[len(r.Path)-1] }

func (r Repeat) place() string { return strings.Join(r.Path, "\x00") }

// content tells a repeat that has moved, as when its resource is renamed.
func (r Repeat) content() string { return r.key() + "\x00" + r.Earlier.Flat() }

func (r Repeat) isHarmless() bool { return Equal(r.Earlier, r.Later) }

// keepLast leaves one entry for each key of a map, which holds the last value in the place of the first.
func keepLast(n *Node) {
	const short = 12 // below this, searching is cheaper than a map
	var seen map[string]int
	if len(n.Fields) > short {
		seen = make(map[string]int, len(n.Fields))
	}
	kept := n.Fields[:0]
	for _, f := range n.Fields {
		first, found := seen[f.Key]
		if seen == nil {
			first = slices.IndexFunc(kept, func(other Field) bool { return other.Key == f.Key })
			found = first >= 0
		}
		if found {
			later := *f.Value // an alias may share the node
			later.overrides = kept[first].Value
			kept[first].Value = &later
			continue
		}
		if seen != nil {
			seen[f.Key] = len(kept)
		}
		kept = append(kept, f)
	}
	n.Fields = kept
}

// Repeats lists the repeated keys of a document as it was read.
func Repeats(root *Node) []Repeat {
	var repeats []Repeat
	var path []string
	var visit func(n *Node)
	visit = func(n *Node) {
		for _, item := range n.Items {
			visit(item)
		}
		for _, f := range n.Fields {
			path = append(path, f.Key)
			for later := f.Value; later.overrides != nil; later = later.overrides {
				repeats = append(repeats, Repeat{Path: slices.Clone(path), Earlier: later.overrides, Later: later})
			}
			visit(f.Value)
			path = path[:len(path)-1]
		}
	}
	if root != nil {
		visit(root)
	}
	return repeats
}

// RefuseNewRepeats gives an error if the head repeats a key with another value, and the base does not repeat that key.
// Each repeat of the base answers for one of the head: one in the same place, or else one that has moved.
func RefuseNewRepeats(base, head []Repeat) error {
	head = slices.DeleteFunc(slices.Clone(head), Repeat.isHarmless)
	if len(head) == 0 {
		return nil
	}
	movedOrNew := unmatched(head, base, Repeat.place)
	movedOrGone := unmatched(base, head, Repeat.place)
	added := unmatched(movedOrNew, movedOrGone, Repeat.content)
	if len(added) == 0 {
		return nil
	}
	r := added[0]
	return Errorf(r.Later.Pos, "duplicate key %q, first at line %d", r.key(), r.Earlier.Pos.Line)
}

// unmatched gives the repeats that are left when each of the others has cancelled one with the same identity.
func unmatched(repeats, others []Repeat, identity func(Repeat) string) []Repeat {
	spare := map[string]int{}
	for _, other := range others {
		spare[identity(other)]++
	}
	var left []Repeat
	for _, r := range repeats {
		id := identity(r)
		spare[id]--
		if spare[id] < 0 {
			left = append(left, r)
		}
	}
	return left
}

// withoutRepeats passes on what a reader gave, unless it has a key twice with different values.
func withoutRepeats(root *Node, err error) (*Node, error) {
	if err == nil {
		err = RefuseNewRepeats(nil, Repeats(root))
	}
	if err != nil {
		return nil, err
	}
	return root, nil
}
