package value

import (
	"fmt"
	"math/big"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/awslabs/goformation/v7/intrinsics"

	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// The functions that a Call may stand for.
const (
	Base64       = "Fn::Base64"
	Cidr         = "Fn::Cidr"
	GetAZs       = "Fn::GetAZs"
	StackOutput  = "Fn::GetStackOutput"
	ImportValue  = "Fn::ImportValue"
	Join         = "Fn::Join"
	Length       = "Fn::Length"
	Select       = "Fn::Select"
	Split        = "Fn::Split"
	ToJSONString = "Fn::ToJsonString"
	// SSM is the value of the Systems Manager parameter that its argument names.
	SSM = "ssm"
	// Subnet is one item of Fn::Cidr, which does not depend on how many were asked for.
	Subnet = "subnet"
)

// Apply evaluates a function as far as its arguments are known.
func (al *Algebra) Apply(pos template.Pos, name string, args ...*Value) *Value {
	lifted := slices.ContainsFunc(args, func(v *Value) bool { return v.Kind() == Choice }) ||
		name == Select && (args[0].Has(HasChoice) || al.hasOptionalItems(args[1])) ||
		name == Length && al.hasOptionalItems(args[0]) ||
		name == Split && args[1].Has(HasChoice)
	if !lifted {
		return al.apply(pos, name, args)
	}
	return al.Lift(pos, func(w *outcome.Walk) *Value {
		picked := make([]*Value, len(args))
		for i, arg := range args {
			switch picked[i] = Pick(w, arg); {
			case name == Split || name == Select && i == 0:
				picked[i] = al.Settle(w, picked[i])
			case (name == Select || name == Length) && picked[i].Kind() == List:
				picked[i] = NewList(pos, al.Compact(w, picked[i].Items))
			}
		}
		return al.apply(pos, name, picked)
	})
}

func (al *Algebra) hasOptionalItems(list *Value) bool {
	return list.Kind() == List && slices.ContainsFunc(list.Items, func(v *Value) bool { return al.Present(v) != outcome.Always })
}

// Compact gives the items that are present in the walk's outcome.
func (al *Algebra) Compact(w *outcome.Walk, items []*Value) []*Value {
	return slices.DeleteFunc(slices.Clone(items), func(v *Value) bool { return !w.In(al.Present(v)) })
}

func (al *Algebra) apply(pos template.Pos, name string, args []*Value) *Value {
	if i := slices.IndexFunc(args, func(v *Value) bool { return v.Kind() == Void }); i >= 0 {
		return args[i]
	}
	var v *Value
	switch name {
	case Base64:
		if text, ok := args[0].Known(); ok && al.afford(pos, len(text)*4/3) {
			encoded, _ := intrinsics.FnBase64(name, text, nil).(string)
			v = NewText(pos, encoded, args[0])
		}
	case Join:
		v = al.join(pos, args[0], args[1])
	case Split:
		v = al.split(pos, args[0], args[1])
	case Select:
		v = al.selectItem(pos, args[0], args[1])
	case Length:
		if args[0].Kind() == List {
			v = NewText(pos, strconv.Itoa(len(args[0].Items)), args[0])
		}
	case Cidr:
		v = al.cidr(pos, args[0], args[1], args[2])
	case Subnet:
		v = subnet(pos, args[0], args[1], args[2])
	}
	if v == nil {
		return NewCall(pos, name, args...)
	}
	return v
}

// Concat joins text. Absent parts add nothing.
func (al *Algebra) Concat(pos template.Pos, parts ...*Value) *Value {
	size := 0
	for _, part := range parts {
		if part != nil {
			size += int(part.size) + partCost*max(len(part.Items), 1)
		}
	}
	if !al.afford(pos, size) {
		return tooLarge(pos)
	}
	var out, run []*Value // run is the known text since the last unknown
	flush := func() {
		var text strings.Builder
		for _, part := range run {
			text.WriteString(part.Text)
		}
		if len(run) == 1 {
			out = append(out, run[0])
		} else if len(run) > 1 {
			out = append(out, NewText(pos, text.String(), run...))
		}
		run = nil
	}
	for _, whole := range parts {
		for _, part := range whole.Parts() {
			switch part.kind {
			case Void:
				return part
			case Text:
				run = append(run, part)
			default:
				flush()
				out = append(out, part)
			}
		}
	}
	switch flush(); {
	case len(out) == 0:
		return NewText(pos, "")
	case len(out) == 1 && (out[0].kind == Text || al.Present(out[0]) == outcome.Always):
		return out[0]
	}
	return seal(&Value{kind: Concat, Items: out, Pos: pos})
}

// Parts gives a scalar as a run of known text and symbols, with no empty text.
func (v *Value) Parts() []*Value {
	switch {
	case v == nil || v.kind == Text && v.Text == "":
		return nil
	case v.kind == Concat:
		return v.Items
	}
	return []*Value{v}
}

func (al *Algebra) join(pos template.Pos, delimiter, list *Value) *Value {
	if list.Kind() == Call && list.Text == Split && list.Items[0].Same(delimiter) {
		return list.Items[1]
	}
	if list.Kind() != List {
		return nil
	}
	// Whether a delimiter precedes an item hangs only on whether any earlier item is
	// present, so optional items cost their number and not two to that power.
	var parts []*Value
	earlier := outcome.Never
	for _, item := range list.Items {
		present := al.Present(item)
		switch separated := al.And(earlier, present); {
		case separated == outcome.Always:
			parts = append(parts, delimiter)
		case separated != outcome.Never:
			parts = append(parts, al.If(pos, separated, delimiter, NewText(pos, "")))
		}
		parts = append(parts, item)
		earlier = al.Or(earlier, present)
	}
	return al.Concat(pos, parts...)
}

func (al *Algebra) split(pos template.Pos, delimiter, source *Value) *Value {
	if source.Kind() == Call && source.Text == Join && source.Items[0].Same(delimiter) {
		return source.Items[1]
	}
	text, known := source.Known()
	if !known || delimiter.Str() == "" {
		return nil
	}
	if !al.afford(pos, len(text)+partCost*strings.Count(text, delimiter.Text)) {
		return tooLarge(pos)
	}
	if source.IsHidden() { // Its pieces no longer have its form.
		source = source.Marked(Concealed)
	}
	pieces, _ := intrinsics.FnSplit(Split, []any{delimiter.Text, text}, nil).([]string)
	items := make([]*Value, len(pieces))
	for i, piece := range pieces {
		items[i] = NewText(source.Pos, piece, source)
	}
	return NewList(pos, items)
}

// IsSplice reports whether v is Fn::Split of text that is built from parts, which is how templates put lists together.
func (v *Value) IsSplice() bool {
	return v.Kind() == Call && v.Text == Split && v.Items[0].Str() != "" && v.Items[1].Kind() == Concat
}

// pieces cuts text at the delimiters that are known. A piece that is not known may stand for several, so their places mean nothing.
func (al *Algebra) pieces(delimiter string, text *Value) (items []*Value) {
	var run []*Value
	flush := func() {
		switch item := al.Concat(text.Pos, run...); {
		case item.Kind() == Call && item.Text == Join && item.Items[0].Str() == delimiter:
			items = append(items, item.Items[1])
		case item.Parts() != nil:
			items = append(items, item)
		}
		run = nil
	}
	for _, part := range text.Parts() {
		if part.kind != Text {
			run = append(run, part)
			continue
		}
		for i, piece := range strings.Split(part.Text, delimiter) {
			if i > 0 {
				flush()
			}
			run = append(run, NewText(part.Pos, piece, part))
		}
	}
	flush()
	return items
}

func (al *Algebra) selectItem(pos template.Pos, index, list *Value) *Value {
	text, known := index.Known()
	i, err := strconv.Atoi(strings.TrimSpace(text))
	switch {
	case !known && list.Kind() == List && index != nil:
		cases, rest := make([]Case, 0, len(list.Items)+1), outcome.Always
		for i, item := range list.Items {
			when := al.Equals(index, NewText(pos, strconv.Itoa(i)))
			cases, rest = append(cases, Case{when, item}), al.Minus(rest, when)
		}
		return al.Choose(pos, append(cases, Case{rest, NewVoid(pos, "Fn::Select has no item at that index")})...)
	case !known:
		return nil
	case err != nil || i < 0:
		return NewFault(pos, "the index of Fn::Select is not a whole number", index, list)
	case list.Kind() == List && i >= len(list.Items):
		return NewFault(pos, fmt.Sprintf("Fn::Select asks for item %d of a list of %d", i, len(list.Items)), index, list)
	case list.Kind() == List:
		return list.Items[i]
	case list.Kind() == Call && list.Text == Cidr:
		return NewCall(pos, Subnet, list.Items[0], list.Items[2], index)
	case list.Kind() == Call && list.Text == Split && list.Items[1].Kind() == Concat && list.Items[0].Str() != "":
		// The items that end within the known start of the text are known.
		start := list.Items[1].Items[0]
		if pieces := strings.SplitN(start.Str(), list.Items[0].Text, min(i, len(start.Str()))+2); i < len(pieces)-1 {
			return NewText(start.Pos, pieces[i], start)
		}
	}
	return nil
}

func (al *Algebra) cidr(pos template.Pos, block, count, bits *Value) *Value {
	const most = 256 // CloudFormation's own bound
	n, err := strconv.Atoi(count.Str())
	if err != nil || n < 1 || n > most || block.Kind() != Text || bits.Kind() != Text || !al.afford(pos, n*partCost) {
		return nil
	}
	items := make([]*Value, n)
	for i := range items {
		if items[i] = subnet(pos, block, bits, NewText(pos, strconv.Itoa(i))); items[i] == nil {
			return nil
		}
	}
	return NewList(pos, items)
}

// subnet gives the index-th range with that many host bits in block, or nil if that is not known.
func subnet(pos template.Pos, block, bits, index *Value) *Value {
	prefix, blockErr := netip.ParsePrefix(block.Str())
	host, bitsErr := strconv.Atoi(bits.Str())
	i, indexErr := strconv.Atoi(index.Str())
	width := prefix.Addr().BitLen()
	if blockErr != nil || bitsErr != nil || indexErr != nil || i < 0 || host < 0 || host > width-prefix.Bits() {
		return nil
	}
	start := new(big.Int).SetBytes(prefix.Masked().Addr().AsSlice())
	start.Add(start, new(big.Int).Lsh(big.NewInt(int64(i)), uint(host)))
	if start.BitLen() > width {
		return nil
	}
	addr, _ := netip.AddrFromSlice(start.FillBytes(make([]byte, width/8)))
	return NewText(pos, netip.PrefixFrom(addr, width-host).String(), block, bits)
}
