package value

import (
	"strconv"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/secret"
)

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
				b.WriteString(secret.Redact(v.Keys()[i]))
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
		if v.IsHidden() {
			b.WriteString(secret.Hidden)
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
		v.writeCall(b, room)
	case Fault, Void:
		b.WriteString("an invalid value")
	}
}

// writeCall names a function's result as an author would write it.
func (v *Value) writeCall(b *strings.Builder, room int) {
	name, args := strings.TrimPrefix(strings.TrimPrefix(v.Text, "call of "), "Fn::"), v.Items
	switch v.Text {
	case SSM: // its parameter's name says more than a path would
		name = ""
	case Split, Join:
		if list := args[1]; list.Kind() == Unknown || list.Kind() == Call { // a list parameter or an imported list
			name, args = "", args[1:]
		}
	case "part", "attribute":
		args[0].write(b, room)
		b.WriteString("." + strings.Trim(args[1].Label(), `"`))
		return
	case "lookup":
		name, args = "FindInMap", args[1:]
	case Subnet:
		name, args = "Cidr", args[:1]
	case StackOutput:
		args = args[:2]
	}
	if name != "" {
		b.WriteString("!" + name + " ")
	}
	if len(args) == 1 {
		args[0].write(b, room)
	} else {
		(&Value{kind: List, Items: args}).write(b, room)
	}
}

// Pattern writes a scalar whole, with each symbol as ${name}. It shows secrets.
func (v *Value) Pattern() string {
	var b strings.Builder
	for _, part := range v.Parts() {
		if part.kind == Text {
			b.WriteString(part.Text)
		} else {
			b.WriteString("${" + part.Symbol() + "}")
		}
	}
	return b.String()
}

// Symbol is Label for the inside of ${...}, with quotes only around a delimiter.
func (v *Value) Symbol() string {
	return strings.ReplaceAll(strings.ReplaceAll(v.Label(), `"`, ""), "[,,", "[',',")
}
