package value

import (
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/cfn-gate/cfn-gate/internal/read/secret"
)

const (
	maxLabelRunes = 90
	// maxLabelBytes is where writing can stop, because the label is sure to be cut before it.
	maxLabelBytes = utf8.UTFMax * maxLabelRunes
)

// Label writes v for a message: short, on one line, and with no secret text.
func (v *Value) Label() string {
	var b strings.Builder
	v.writeLabel(&b)
	runes := []rune(b.String())
	if len(runes) > maxLabelRunes {
		return string(runes[:maxLabelRunes]) + "..."
	}
	return b.String()
}

func (v *Value) writeLabel(b *strings.Builder) {
	if b.Len() > maxLabelBytes {
		return
	}
	switch v.Kind() {
	case Absent:
		b.WriteString("nothing")
	case Text, Concat:
		b.WriteString(v.quoted())
	case Unknown:
		b.WriteString(v.Text)
	case Ref:
		b.WriteString(strings.TrimSuffix(v.Text+"."+v.Attr(), "."))
	case List:
		v.writeItemLabels(b, "[", ", ", "]")
	case Map:
		v.writeItemLabels(b, "{", ", ", "}")
	case Choice:
		b.WriteString(strings.Join(v.alternativeLabels(), " or "))
	case Call:
		v.writeCall(b)
	case Fault, Void:
		b.WriteString("an invalid value")
	}
}

// quoted gives the start of a text in quotes, unless it is hidden.
func (v *Value) quoted() string {
	if v.IsHidden() {
		return secret.Hidden
	}
	text := v.Pattern()
	start := text[:min(len(text), maxLabelBytes)]
	return strconv.Quote(strings.ToValidUTF8(start, ""))
}

// alternativeLabels gives the distinct labels of a choice, without the lookups that find nothing.
func (v *Value) alternativeLabels() []string {
	var labels []string
	length := 0
	for _, item := range v.Items {
		if length > maxLabelBytes {
			break
		}
		if label := item.Label(); item.Kind() != Void && !slices.Contains(labels, label) {
			labels = append(labels, label)
			length += len(label)
		}
	}
	return labels
}

// writeItemLabels writes the items of a list, or the keys of a map.
func (v *Value) writeItemLabels(b *strings.Builder, open, between, end string) {
	b.WriteString(open)
	for i, item := range v.Items {
		if b.Len() > maxLabelBytes {
			break
		}
		if i > 0 {
			b.WriteString(between)
		}
		if v.kind == Map {
			b.WriteString(secret.Redact(v.Keys()[i]))
		} else {
			item.writeLabel(b)
		}
	}
	b.WriteString(end)
}

// writeCall names a function's result as an author would write it, such as `!Select ["0", Subnets]`.
func (v *Value) writeCall(b *strings.Builder) {
	if v.Text == partCall || v.Text == attributeCall {
		v.Items[0].writeLabel(b)
		b.WriteString("." + strings.Trim(v.Items[1].Label(), `"`))
		return
	}
	tag, args := v.asWritten()
	if tag != "" {
		b.WriteString("!" + tag + " ")
	}
	if len(args) == 1 {
		args[0].writeLabel(b)
		return
	}
	list := Value{kind: List, Items: args}
	list.writeLabel(b)
}

// asWritten gives the short tag of a call, and the arguments that are worth showing.
// The tag is "" if the argument alone says more.
func (v *Value) asWritten() (tag string, args []*Value) {
	tag = strings.TrimPrefix(v.Text, unevaluatedPrefix)
	tag = strings.TrimPrefix(tag, "Fn::")
	switch v.Text {
	case SSM:
		return "", v.Items
	case Split, Join:
		// A list parameter or an imported list is known by its name, however it is split or joined.
		source := v.Items[1]
		if source.Kind() == Unknown || source.Kind() == Call {
			return "", v.Items[1:]
		}
	case lookupCall:
		return "FindInMap", v.Items[1:]
	case Subnet:
		return "Cidr", v.Items[:1]
	case StackOutput:
		return tag, v.Items[:2]
	}
	return tag, v.Items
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

// Symbol is Label for the inside of ${...}, with quotes only around a comma that is a delimiter, and around
// the alternatives of a choice.
func (v *Value) Symbol() string {
	if v.Kind() == Choice {
		return strings.ReplaceAll(v.Label(), `"`, "'")
	}
	unquoted := strings.ReplaceAll(v.Label(), `"`, "")
	return strings.ReplaceAll(unquoted, "[,,", "[',',")
}
