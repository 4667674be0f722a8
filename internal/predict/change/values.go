package change

import (
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

// shownRunes is the most of a value that a report shows.
const shownRunes = 120

// Values writes the old and the new value, each cut down to where they differ. One that is absent is "".
// It reports false, and gives neither, if they may hold a secret.
func (c *Cause) Values() (before, after string, ok bool) {
	if c.Secret {
		return "", "", false
	}
	old, now := []rune(written(c.Old, c.New)), []rune(written(c.New, c.Old))
	same := 0
	for same < len(old) && same < len(now) && old[same] == now[same] {
		same++
	}
	start := 0
	if same > shownRunes*2/3 && max(len(old), len(now)) > shownRunes {
		start = same - shownRunes/3
	}
	for _, side := range []struct {
		v    *value.Value
		text []rune
	}{{c.Old, old}, {c.New, now}} {
		// What names a password may come just before the part that is shown.
		near := string(side.text[max(start-shownRunes, 0):min(start+2*shownRunes, len(side.text))])
		if side.v.IsText() && (side.v.Has(value.Secret) || spellsPassword(near)) {
			return "", "", false
		}
	}
	return window(old, start), window(now, start), true
}

func window(text []rune, start int) string {
	shown := string(text[start:min(start+shownRunes, len(text))])
	if start > 0 {
		shown = "..." + shown
	}
	if start+shownRunes < len(text) {
		shown += "..."
	}
	return shown
}

// written gives v on one line. A list leaves out the items that the other side's has too, unless that is all of them.
func written(v, other *value.Value) string {
	switch {
	case v == nil:
		return ""
	case v.IsText() && v.Pattern() != "":
		return v.Pattern()
	case v.Kind() == value.List && other.Kind() == value.List && v.Size()+other.Size() > shownRunes:
		theirs := map[uint64]bool{}
		for _, item := range other.Items {
			theirs[item.Hash()] = true
		}
		own := slices.DeleteFunc(slices.Clone(v.Items), func(item *value.Value) bool { return theirs[item.Hash()] })
		if len(own) < len(v.Items) {
			v = value.NewList(v.Pos, append([]*value.Value{value.NewText(v.Pos, "...")}, own...))
		}
	}
	var b strings.Builder
	write(&b, v)
	return b.String()
}

// write masks each part that may be a secret.
func write(b *strings.Builder, v *value.Value) {
	const room = 20 * shownRunes
	marks, holds := map[value.Kind][3]string{value.List: {"[", ", ", "]"}, value.Map: {"{", ", ", "}"}, value.Choice: {"", " or ", ""}}[v.Kind()]
	switch {
	case holds && (v.Kind() != value.List || !namesPassword(v)):
	case holdsPassword(v) || v.IsText() && v.Has(value.Secret):
		b.WriteString(value.Hidden)
		return
	case v.IsText() && v.Pattern() != "" && v.Size() < shownRunes:
		b.WriteString(v.Pattern())
		return
	default:
		b.WriteString(v.Label())
		return
	}
	b.WriteString(marks[0])
	for i, item := range v.Items {
		if b.Len() > room {
			break
		} else if i > 0 {
			b.WriteString(marks[1])
		}
		if v.Kind() == value.Map {
			key := v.Keys()[i]
			if b.WriteString(key + ": "); passwordLike(key) || namesPassword(v) && !slices.Contains(nameKeys, key) {
				b.WriteString(value.Hidden)
				continue
			}
		}
		write(b, item)
	}
	b.WriteString(marks[2])
}
