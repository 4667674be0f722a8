package resolve

import (
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/parameters"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// binding is one side's account of a parameter.
type binding struct {
	declaration *template.Node
	file        *parameters.File
}

// bindRoots gives each parameter of the two root templates, either of which may be nil, its value.
func bindRoots(al *value.Algebra, in Input, base, head *Template) {
	declared := func(t *Template) *template.Node {
		if t == nil {
			return nil
		}
		t.setPseudo(known(Region, in.Region), known(AccountID, in.Account))
		t.Parameters[StackName] = known(StackName, in.Name)
		return t.Root.Get("Parameters")
	}
	narrowPlaces(al)
	baseSection, headSection := declared(base), declared(head)
	before, after := baseSection.Index(), headSection.Index()
	done, renamed := map[string]bool{}, renames(baseSection, headSection)
	texts := map[string]*value.Value{}
	for _, f := range slices.Concat(baseSection.Entries(), headSection.Entries()) {
		if done[f.Key] {
			continue
		}
		done[f.Key] = true
		old, now := bind(al, f.Key, binding{before[f.Key], in.Base.Parameters}, binding{after[f.Key], in.Head.Parameters}, base != nil)
		if base != nil && before[f.Key] == nil && renamed[f.Key] == "" && now.Kind() == value.Unknown && isOptional(head.Root, f.Key) {
			now = al.If(now.Pos, al.Assume(f.Key+" is left empty", f.Key+" is given a value"), value.NewText(now.Pos, ""), now)
		}
		if was := texts[renamed[f.Key]]; was.Kind() == value.Unknown && now.Has(value.HasUnknown) {
			kept := al.Assume(f.Key+" gets the value of "+was.Text, f.Key+" does not get the value of "+was.Text)
			now = al.If(now.Pos, kept, was, now)
		}
		texts[f.Key] = old
		// A value that either side hides is hidden on both.
		secret := noEcho(before[f.Key]) || noEcho(after[f.Key])
		if before[f.Key] != nil {
			base.Parameters[f.Key] = typed(al, before[f.Key], concealParameter(f.Key, old), secret, in.Resolved)
		}
		if after[f.Key] != nil {
			head.Parameters[f.Key] = typed(al, after[f.Key], concealParameter(f.Key, now), secret, in.Resolved)
		}
	}
}

// withKept adds to the head's values those that the stack keeps because they are left out.
func withKept(base Side, head *parameters.File) *parameters.File {
	if head == nil || head.Omitted != parameters.KeepsValue {
		return head
	}
	kept := head.Clone()
	for _, f := range base.Root.Get("Parameters").Entries() {
		if _, given := head.Get(f.Key); given {
			continue
		}
		v, given := base.Parameters.Get(f.Key)
		if text, ok := defaultOf(f.Value); !given {
			v = parameters.Value{Name: f.Key, Text: text, Previous: !ok || base.Parameters == nil, Pos: f.Value.Pos}
		}
		kept.Set(v)
	}
	return kept
}

// renames pairs each new parameter with the only removed one that was declared in the same way.
func renames(base, head *template.Node) map[string]string {
	only := func(a, b *template.Node) []template.Field {
		other := b.Index()
		return slices.DeleteFunc(slices.Clone(a.Entries()), func(f template.Field) bool { return other[f.Key] != nil })
	}
	const most = 200 // parameters that CloudFormation takes
	went, came, renamed := only(base, head), only(head, base), map[string]string{}
	for _, f := range came[:min(len(came), most)] {
		alike := slices.DeleteFunc(slices.Clone(went[:min(len(went), most)]), func(old template.Field) bool {
			return !template.Equal(old.Value.With("Description", nil), f.Value.With("Description", nil))
		})
		if len(alike) == 1 {
			renamed[f.Key] = alike[0].Key
		}
	}
	return renamed
}

// bind gives a parameter's text on each side.
func bind(al *value.Algebra, name string, base, head binding, deployed bool) (old, now *value.Value) {
	oldUnknown, newUnknown := unknowns(al, name, base.declaration, head.declaration)
	old, now = base.given(name, oldUnknown), head.given(name, newUnknown)
	was, wasGiven := base.file.Get(name)
	switch given, isGiven := head.file.Get(name); {
	case given.Previous && base.declaration != nil:
		return old, old
	case given.Unknown && given.Source != was.Source && old.Same(now):
		return old, value.NewUnknown(given.Pos, "the new "+name)
	case wasGiven && !isGiven && head.file != nil && head.file.Omitted == parameters.EitherWay:
		return old, al.If(now.Pos, al.Assume(name+" keeps its value", name+" goes back to its Default"), old, now)
	case base.file != nil || head.file != nil:
		return old, now
	}
	oldDefault, newDefault := defaultValue(base.declaration), defaultValue(head.declaration)
	switch {
	case newDefault == nil:
	case deployed && base.declaration == nil: // the stack has no previous value for it
		return old, al.If(now.Pos, al.Assume(name+" takes its Default", name+" is given a value"), newDefault, now)
	case oldDefault != nil && !oldDefault.Same(newDefault):
		takes := al.Flag(name+" takes its Default", name+" is given a value")
		return al.If(old.Pos, takes, oldDefault, old), al.If(now.Pos, takes, newDefault, now)
	}
	return old, now
}

// unknowns makes a parameter's symbol on each side: the same one, unless no value suits both.
func unknowns(al *value.Algebra, name string, base, head *template.Node) (old, now *value.Value) {
	before, after := allowed(base), allowed(head)
	both := slices.Concat(before, after)
	if before != nil && after != nil {
		inHead := map[string]bool{}
		for _, text := range after {
			inHead[text] = true
		}
		both = slices.DeleteFunc(slices.Clone(before), func(text string) bool { return !inHead[text] })
	}
	symbol := func(name string, declaration *template.Node, domain []string) *value.Value {
		v := value.NewUnknown(template.Pos{}, name)
		if declaration != nil {
			v.Pos = declaration.Pos
		}
		if noEcho(base) || noEcho(head) {
			v = v.Marked(value.Secret)
		}
		variable := al.Variable(v)
		if variable.Domain = domain; domain == nil && head != nil && !isList(head) {
			variable.Can = constraint(base, head)
		}
		if text, ok := defaultOf(head); ok {
			variable.List(text)
		}
		return v
	}
	if len(both) == 0 && before != nil {
		old, now = symbol("the old "+name, base, before), symbol(name, head, after)
		if len(before) != len(after) {
			return old, now
		}
		// Yes and No become true and false, say: each stack is presumably given the value in its old one's place.
		cases := make([]value.Case, len(after))
		for i, text := range after {
			cases[i] = value.Case{When: al.OneOf(old, before[i]), Value: value.NewText(now.Pos, text, now)}
		}
		kept := al.Assume(name+" gets the new value in its old one's place", name+" gets another value")
		return old, al.If(now.Pos, kept, al.Choose(now.Pos, cases...), now)
	}
	return symbol(name, base, both), symbol(name, head, both)
}

func (b binding) given(name string, unknown *value.Value) *value.Value {
	switch given, ok := b.file.Get(name); {
	case given.Source != "":
		written := *unknown
		written.Pos = given.Pos
		return &written
	case b.file == nil || given.Unknown || given.Previous || !ok && b.file.Omitted == parameters.NotKnown:
		return unknown
	case ok:
		return value.NewText(given.Pos, given.Text)
	}
	if v := defaultValue(b.declaration); v != nil {
		return v
	}
	return unknown
}

// typed turns a parameter's text into what Ref gives.
func typed(al *value.Algebra, declaration *template.Node, text *value.Value, secret bool, resolved map[string]string) *value.Value {
	if secret {
		text = text.Marked(value.Secret)
	}
	if strings.HasPrefix(declaration.Get("Type").Str(), "AWS::SSM::Parameter::Value<") {
		if held, known := resolved[text.Str()]; known {
			text = value.NewText(text.Pos, held, text).Marked(value.Concealed)
		} else {
			text = al.Apply(text.Pos, value.SSM, text)
		}
	}
	if !isList(declaration) {
		return text
	}
	return trimItems(al, al.Apply(text.Pos, value.Split, value.NewText(text.Pos, ","), text))
}

func trimItems(al *value.Algebra, list *value.Value) *value.Value {
	return al.Each(list, func(list *value.Value) *value.Value {
		if list.Kind() != value.List {
			return list
		}
		items := slices.Clone(list.Items)
		for i, item := range items {
			if text, ok := item.Known(); ok && strings.TrimSpace(text) != text {
				items[i] = value.NewText(item.Pos, strings.TrimSpace(text), item)
			}
		}
		return value.NewList(list.Pos, items)
	})
}
