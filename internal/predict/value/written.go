package value

import (
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/secret"
)

const (
	// shownRunes is the most of a value that a report shows.
	shownRunes = 120
	// maxCommonRunes is the longest common start that is shown whole. Of a longer one, contextRunes are kept.
	maxCommonRunes = shownRunes * 2 / 3
	contextRunes   = shownRunes / 3
	// maxWrittenBytes is where a list or a map stops being written out.
	maxWrittenBytes = 20 * shownRunes
)

// Written writes an old and a new value, each cut down to where they differ. One that is absent is "".
// It reports false, and gives neither, if either is hidden: what replaces a secret is likely to be one.
func Written(old, now *Value) (before, after string, shown bool) {
	if old.IsHidden() || now.IsHidden() {
		return "", "", false
	}
	oldText := []rune(old.writtenBeside(now))
	newText := []rune(now.writtenBeside(old))
	common := 0
	for common < min(len(oldText), len(newText)) && oldText[common] == newText[common] {
		common++
	}
	start := 0
	isTooLong := max(len(oldText), len(newText)) > shownRunes
	if isTooLong && common > maxCommonRunes {
		start = common - contextRunes
	}
	return excerpt(oldText, start), excerpt(newText, start), true
}

// excerpt gives shownRunes of a text, with "..." at each end that is cut.
func excerpt(text []rune, start int) string {
	end := min(start+shownRunes, len(text))
	shown := string(text[start:end])
	if start > 0 {
		shown = "..." + shown
	}
	if end < len(text) {
		shown += "..."
	}
	return shown
}

// writtenBeside gives v on one line. A long list leaves out the items that the other has too.
func (v *Value) writtenBeside(other *Value) string {
	if v == nil {
		return ""
	}
	if v.IsText() && v.Pattern() != "" {
		return v.Pattern()
	}
	areLists := v.Kind() == List && other.Kind() == List
	if areLists && v.Size()+other.Size() > shownRunes {
		v = v.withoutItemsOf(other)
	}
	var b strings.Builder
	v.writeWhole(&b)
	return b.String()
}

// withoutItemsOf gives the list v with one "..." in place of all the items that other has too.
func (v *Value) withoutItemsOf(other *Value) *Value {
	inOther := map[uint64]bool{}
	for _, item := range other.Items {
		inOther[item.Hash()] = true
	}
	own := slices.DeleteFunc(slices.Clone(v.Items), func(item *Value) bool { return inOther[item.Hash()] })
	if len(own) == len(v.Items) {
		return v
	}
	ellipsis := NewText(v.Pos, "...")
	return NewList(v.Pos, append([]*Value{ellipsis}, own...))
}

// writeWhole is like writeLabel, but gives a map's values too, and short text without quotes.
func (v *Value) writeWhole(b *strings.Builder) {
	switch {
	case v.Kind() == List:
		v.writeItems(b, "[", ", ", "]")
	case v.Kind() == Map:
		v.writeItems(b, "{", ", ", "}")
	case v.Kind() == Choice:
		v.writeItems(b, "", " or ", "")
	case v.needsNoQuotes():
		b.WriteString(v.Pattern())
	default:
		b.WriteString(v.Label())
	}
}

// needsNoQuotes reports whether v is text that can be shown as it is: not hidden, not empty and not long.
func (v *Value) needsNoQuotes() bool {
	if !v.IsText() || v.IsHidden() {
		return false
	}
	return v.Pattern() != "" && v.Size() < shownRunes
}

func (v *Value) writeItems(b *strings.Builder, open, between, end string) {
	b.WriteString(open)
	for i, item := range v.Items {
		if b.Len() > maxWrittenBytes {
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
