package say

import (
	"slices"
	"strings"
)

// List joins words as "a, b and c". If there are more than maxItems, it ends as in "a, b and 3 more".
func List(words []string, maxItems int) string {
	shown := words[:min(len(words), maxItems)]
	var list strings.Builder
	for _, p := range join(each(shown, Plain), len(words)).parts {
		list.WriteString(p.text)
	}
	return list.String()
}

// Refs is like [List], for the IDs of resources.
func Refs(ids []string, maxItems int) Text {
	shown := ids[:min(len(ids), maxItems)]
	return join(each(shown, Ref), len(ids))
}

// Join is like [List], for texts.
func Join(texts []Text, maxItems int) Text {
	shown := texts[:min(len(texts), maxItems)]
	return join(shown, len(texts))
}

// join lists the items that are shown, and counts the rest of the total.
func join(shown []Text, total int) Text {
	items := slices.Clip(shown)
	if total > len(shown) {
		items = append(items, Textf("%d more", total-len(shown)))
	}
	var parts []part
	for i, item := range items {
		switch i {
		case 0:
		case len(items) - 1:
			parts = append(parts, part{wording, " and "})
		default:
			parts = append(parts, part{wording, ", "})
		}
		parts = append(parts, item.parts...)
	}
	return Text{parts}
}

func each(words []string, toText func(string) Text) []Text {
	texts := make([]Text, len(words))
	for i, word := range words {
		texts[i] = toText(word)
	}
	return texts
}
