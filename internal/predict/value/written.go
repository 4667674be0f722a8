package value

import (
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/secret"
)

// shownRunes is the most of a value that a report shows.
const shownRunes = 120

// Written writes an old and a new value, each cut down to where they differ. One that is absent is "".
// It reports false, and gives neither, if either is hidden: what replaces a secret is likely to be one.
func Written(old, now *Value) (before, after string, shown bool) {
	if old.IsHidden() || now.IsHidden() {
		return "", "", false
	}
	oldText := []rune(old.writtenBeside(now))
	newText := []rune(now.writtenBeside(old))
	same := 0
	for same < len(oldText) && same < len(newText) && oldText[same] == newText[same] {
		same++
	}
	start := 0
	if same > shownRunes*2/3 && max(len(oldText), len(newText)) > shownRunes {
		start = same - shownRunes/3
	}
	return window(oldText, start), window(newText, start), true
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

// writtenBeside gives v on one line. A long list leaves out the items that the other has too.
func (v *Value) writtenBeside(other *Value) string {
	switch {
	case v == nil:
		return ""
	case v.IsText() && v.Pattern() != "":
		return v.Pattern()
	case v.Kind() == List && other.Kind() == List && v.Size()+other.Size() > shownRunes:
		theirs := map[uint64]bool{}
		for _, item := range other.Items {
			theirs[item.Hash()] = true
		}
		own := slices.DeleteFunc(slices.Clone(v.Items), func(item *Value) bool { return theirs[item.Hash()] })
		if len(own) < len(v.Items) {
			v = NewList(v.Pos, append([]*Value{NewText(v.Pos, "...")}, own...))
		}
	}
	var b strings.Builder
	v.writeWhole(&b)
	return b.String()
}

// writeWhole is like write, but gives a map's values too, and text without quotes.
func (v *Value) writeWhole(b *strings.Builder) {
	switch {
	case v.Kind() == List:
		v.writeItems(b, "[", ", ", "]")
	case v.Kind() == Map:
		v.writeItems(b, "{", ", ", "}")
	case v.Kind() == Choice:
		v.writeItems(b, "", " or ", "")
	case v.IsText() && !v.IsHidden() && v.Pattern() != "" && v.Size() < shownRunes:
		b.WriteString(v.Pattern())
	default:
		b.WriteString(v.Label())
	}
}

func (v *Value) writeItems(b *strings.Builder, open, between, end string) {
	const room = 20 * shownRunes
	b.WriteString(open)
	for i, item := range v.Items {
		if b.Len() > room {
			break
		}
		if i > 0 {
			b.WriteString(between)
		}
		if v.Kind() == Map {
			b.WriteString(secret.Redact(v.Keys()[i]) + ": ")
		}
		item.writeWhole(b)
	}
	b.WriteString(end)
}
