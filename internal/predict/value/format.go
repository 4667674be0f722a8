package value

import (
	"strconv"
	"strings"
)

// Hidden is shown in place of a secret.
const Hidden = "(hidden)"

// Label writes v for a message: short, on one line, and with no secret text.
func (v *Value) Label() string {
	const most = 90 // runes
	var b strings.Builder
	v.write(&b, 4*most)
	if runes := []rune(b.String()); len(runes) > most {
		return string(runes[:most]) + "..."
	}
	return b.String()
}

func (v *Value) write(b *strings.Builder, room int) {
	if b.Len() > room {
		return
	}
	items := func(open, between, end string) {
		b.WriteString(open)
		for i, item := range v.Items {
			if b.Len() > room {
				break
			}
			if i > 0 {
				b.WriteString(between)
			}
			if v.kind == Map {
				// What a map holds may be a password under any key.
				b.WriteString(v.Keys()[i])
			} else {
				item.write(b, room)
			}
		}
		b.WriteString(end)
	}
	switch v.Kind() {
	case Absent:
		b.WriteString("nothing")
	case Text, Concat:
		if v.Has(Secret) {
			b.WriteString(Hidden)
			return
		}
		text := v.Pattern()
		b.WriteString(strconv.Quote(strings.ToValidUTF8(text[:min(len(text), room)], "")))
	case Unknown:
		b.WriteString(v.Text)
	case Ref:
		b.WriteString(strings.TrimSuffix(v.Text+"."+v.Attr(), "."))
	case List:
		items("[", ", ", "]")
	case Map:
		items("{", ", ", "}")
	case Choice:
		items("", " or ", "")
	case Call:
		if v.Text == Split && v.Items[1].Kind() == Unknown { // a list parameter
			v.Items[1].write(b, room)
			return
		}
		items(strings.TrimPrefix(v.Text, "Fn::")+"(", ", ", ")")
	case Fault, Void:
		b.WriteString("an invalid value")
	}
}

// Pattern writes a scalar whole, with each symbol as ${name}. It shows secrets.
func (v *Value) Pattern() string {
	var b strings.Builder
	for _, part := range v.Parts() {
		if part.kind == Text {
			b.WriteString(part.Text)
		} else {
			b.WriteString("${" + strings.ReplaceAll(part.Label(), `"`, "") + "}")
		}
	}
	return b.String()
}
