package value_test

import (
	"os"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/cfn-gate/cfn-gate/dev/fixture"
	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/limit"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

func TestMain(m *testing.M) {
	fixture.Seed("300")
	os.Exit(m.Run())
}

var (
	pos  template.Pos
	env  = value.NewUnknown(pos, "Env")
	name = value.NewUnknown(pos, "Name")
)

func text(s string) *value.Value { return value.NewText(pos, s) }

func list(items ...*value.Value) *value.Value { return value.NewList(pos, items) }

// literal reads YAML as a value.
func literal(t *testing.T, yaml string) *value.Value {
	t.Helper()
	node, err := template.Parse("value.yaml", []byte(yaml))
	if err != nil {
		t.Fatal(err)
	}
	return value.Literal(node)
}

func TestSame(t *testing.T) {
	al := value.NewAlgebra()
	for _, c := range []struct {
		reason string
		a, b   *value.Value
		want   bool
	}{
		{"a map's order means nothing", literal(t, "{a: 1, b: 2}"), literal(t, "{b: 2, a: 1}"), true},
		{"its keys do", literal(t, "{a: 1}"), literal(t, "{b: 1}"), false},
		{"so does a list's order", literal(t, "[a, b]"), literal(t, "[b, a]"), false},
		{"an absent item is left out", list(text("a"), nil), list(text("a")), true},
		{"empty text is not absent", text(""), nil, false},
		{"text is not the parameter of that name", text("Env"), env, false},
		{"an attribute is not the Ref", value.NewRef(pos, "Queue", "Arn"), value.NewRef(pos, "Queue", ""), false},
		{"a mark does not change the meaning", text("a").Marked(value.Secret), text("a"), true},
		{"known text is merged", al.Concat(pos, env, text("a"), text("b")), al.Concat(pos, env, text("ab")), true},
		{"equal branches are no choice", al.If(pos, al.Flag("p", "not p"), env, env), env, true},
	} {
		if got := c.a.Same(c.b); got != c.want {
			t.Errorf("%s: Same is %t", c.reason, got)
		}
	}
}

func TestApply(t *testing.T) {
	al := value.NewAlgebra()
	apply := func(function string, args ...*value.Value) *value.Value { return al.Apply(pos, function, args...) }
	isProd := al.Equals(env, text("prod"))
	optional := al.If(pos, isProd, text("a"), nil)
	comma := text(",")
	splice := apply(value.Split, comma, al.Concat(pos, text("a,b"), name))
	block := text("10.0.0.0/16")
	for _, c := range []struct {
		reason string
		got    *value.Value
		want   string
	}{
		{"known text is encoded", apply(value.Base64, text("a")), `"YQ=="`},
		{"an unknown is not", apply(value.Base64, name), "!Base64 Name"},
		{"Join keeps its symbols", apply(value.Join, comma, list(text("a"), name)), `"a,${Name}"`},
		{"Join undoes Split", apply(value.Join, comma, apply(value.Split, comma, name)), "Name"},
		{"Split keeps empty pieces", apply(value.Split, comma, text("a,,b")), `["a", "", "b"]`},
		{"Length counts the items present", apply(value.Length, list(optional, name)), `"2" or "1"`},
		{"later items move up", apply(value.Select, text("0"), list(optional, name)), `"a" or Name`},
		{"an unknown index may pick any", apply(value.Select, name, list(block)), `"10.0.0.0/16"`},
		{"an index past the end is a fault", apply(value.Select, text("1"), list(name)), "an invalid value"},
		{"so is a negative one", apply(value.Select, text("-1"), list(name)), "an invalid value"},
		{"a piece before the symbols is known", apply(value.Select, text("0"), splice), `"a"`},
		{"one that runs into them is not", apply(value.Select, text("1"), splice),
			`!Select ["1", !Split [",", "a,b${Name}"]]`},
		{"subnets follow each other", apply(value.Cidr, block, text("2"), text("8")), `["10.0.0.0/24", "10.0.1.0/24"]`},
		{"so they do in IPv6", apply(value.Subnet, text("2001:db8::/56"), text("64"), text("1")),
			`"2001:db8:0:1::/64"`},
		{"a subnet cannot outgrow its block", apply(value.Subnet, block, text("17"), text("0")), `!Cidr "10.0.0.0/16"`},
		{"a failed lookup spreads", apply(value.Base64, value.NewVoid(pos, "no such key")), "an invalid value"},
	} {
		if got := c.got.Label(); got != c.want {
			t.Errorf("%s: got %s, want %s", c.reason, got, c.want)
		}
	}
}

func TestASubnetDoesNotDependOnTheCount(t *testing.T) {
	al := value.NewAlgebra()
	second := func(count string) *value.Value {
		return al.Apply(pos, value.Select, text("1"), al.Apply(pos, value.Cidr, name, text(count), text("8")))
	}
	if !second("2").Same(second("6")) {
		t.Error("asking for more subnets changed the second")
	}
}

func TestEquals(t *testing.T) {
	al := value.NewAlgebra()
	size := value.NewUnknown(pos, "Size")
	al.Variable(size).Domain = []string{"s", "m"}
	region := value.NewUnknown(pos, "AWS::Region")
	concat := func(parts ...*value.Value) *value.Value { return al.Concat(pos, parts...) }
	for _, c := range []struct {
		reason string
		a, b   *value.Value
		// want describes the outcomes in which they are equal. It is "" for none.
		want string
	}{
		{"known texts differ", text("a"), text("b"), ""},
		{"the text around a symbol is taken off", concat(env, text("-db")), text("prod-db"), `Env is "prod"`},
		{"whole characters are taken off", concat(text("é"), env), text("éè"), `Env is "è"`},
		{"the ends differ", concat(env, text("-db")), text("prod-web"), ""},
		{"the middle is missing", concat(env, text("-"), name), text("orders"), ""},
		{"a parameter may be empty", concat(text("a"), env), text("a"), `Env is ""`},
		{"a pseudo parameter may not", concat(text("a"), region), text("a"), ""},
		{"a value is not allowed", size, text("xl"), ""},
		{"allowed values are tried", concat(size, size), text("mm"), `Size is "m"`},
		{"two unknowns get a flag", env, name, "Env equals Name"},
		{"it is the same flag in either order", name, env, "Env equals Name"},
		{"a secret is not described", name, text("hunter2").Marked(value.Secret), "Name is (hidden)"},
	} {
		equal := al.Equals(c.a, c.b)
		if got := al.Describe(equal); got != c.want || equal == outcome.Always {
			t.Errorf("%s: got %q, want %q", c.reason, got, c.want)
		}
	}
}

func TestProject(t *testing.T) {
	al := value.NewAlgebra()
	tags := literal(t, "{Tags: [{Key: a}, {Value: x}, {Key: b}]}")
	for _, c := range []struct {
		reason string
		got    *value.Value
		want   string
	}{
		{"a star takes every item", al.Project(tags, "Tags", "*", "Key"), `["a", "b"]`},
		{"it may be left out for a list", al.Project(tags, "Tags", "Key"), `["a", "b"]`},
		{"no item has the key", al.Project(tags, "Tags", "Other"), "nothing"},
		{"a choice is kept", al.Project(al.If(pos, al.Flag("p", "q"), tags, nil), "Tags", "Value"), `["x"] or nothing`},
		{"a part of an unknown is unknown", al.Project(name, "A", "B"), "Name.A.B"},
	} {
		if got := c.got.Label(); got != c.want {
			t.Errorf("%s: got %s, want %s", c.reason, got, c.want)
		}
	}
}

func TestElementsOfASplice(t *testing.T) {
	al := value.NewAlgebra()
	extra := al.If(pos, al.Flag("it is large", "it is small"), text("b,"), text(""))
	joined := al.Apply(pos, value.Join, text(","), name)
	splice := value.NewCall(pos, value.Split, text(","), al.Concat(pos, extra, joined))
	var got []string
	for _, element := range al.Elements(splice, outcome.Always) {
		got = append(got, element.Value.Label()+" if "+al.Describe(element.When))
	}
	want := []string{`"b" if it is large`, "Name if it is large", "Name if it is small"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestAValueThatOutgrowsTheLimitIsAnError(t *testing.T) {
	al := value.NewAlgebra()
	half := text(strings.Repeat("a", limit.ValueBytes/2))
	if got := al.Concat(pos, half, half); got.Kind() != value.Fault || al.Err() == nil {
		t.Errorf("got kind %d and the error %v, want a fault and an error", got.Kind(), al.Err())
	}
}

func TestValuesTooLargeToSearchAreNeverTheSame(t *testing.T) {
	al := value.NewAlgebra()
	var items []*value.Value
	for range 20 {
		items = append(items, al.If(pos, al.Flag("p", "not p"), text("a"), nil))
	}
	first := al.Apply(pos, value.Length, list(items...))
	second := al.Apply(pos, value.Length, list(items...))
	if !al.GaveUp() || first.Same(second) {
		t.Error("outcomes that were not searched are taken as equal")
	}
}

// TestJoinAgreesWithStringsJoin joins optional items, and checks the result in every outcome.
func TestJoinAgreesWithStringsJoin(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		al := value.NewAlgebra()
		p := al.Flag("p", "not p")
		conditions := []outcome.Set{outcome.Always, p, al.Not(p), al.Flag("q", "not q")}
		texts := rapid.SliceOfN(rapid.StringMatching("[ab]{0,2}"), 0, 5).Draw(t, "texts")
		var items []*value.Value
		for _, s := range texts {
			items = append(items, al.If(pos, rapid.SampledFrom(conditions).Draw(t, "present"), text(s), nil))
		}
		joined := al.Apply(pos, value.Join, text("-"), list(slices.Clone(items)...))
		al.Explore(outcome.Always, func(w *outcome.Walk) {
			var present []string
			for _, item := range al.PresentItems(w, items) {
				present = append(present, al.InOutcome(w, item).Str())
			}
			want := strings.Join(present, "-")
			if got := al.InOutcome(w, joined).Str(); got != want {
				t.Fatalf("got %q, want %q", got, want)
			}
		})
	})
}

// TestEqualsNeverDeniesARealMatch fills in the symbols of a pattern. The result must be able to equal the pattern,
// or else a condition that can be true would be taken for false.
func TestEqualsNeverDeniesARealMatch(t *testing.T) {
	short := rapid.StringMatching("[aéè-]{0,2}")
	rapid.Check(t, func(t *rapid.T) {
		al := value.NewAlgebra()
		symbols := []*value.Value{env, name}
		values := []string{short.Draw(t, "Env"), short.Draw(t, "Name")}
		var parts []*value.Value
		filled := ""
		for range rapid.IntRange(1, 5).Draw(t, "parts") {
			if rapid.Bool().Draw(t, "known") {
				known := short.Draw(t, "text")
				parts = append(parts, text(known))
				filled += known
				continue
			}
			i := rapid.IntRange(0, 1).Draw(t, "symbol")
			parts = append(parts, symbols[i])
			filled += values[i]
		}
		pattern := al.Concat(pos, parts...)
		actual := al.And(al.Equals(env, text(values[0])), al.Equals(name, text(values[1])))
		if al.And(actual, al.Equals(pattern, text(filled))) == outcome.Never {
			t.Fatalf("%s cannot equal %q", pattern.Label(), filled)
		}
	})
}
