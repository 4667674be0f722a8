package change_test

import (
	"reflect"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/cfn-gate/cfn-gate/internal/predict/change"
	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

func TestDifferences(t *testing.T) {
	const (
		certain  = "Modify at Properties.X"
		possible = "possible " + certain
		inProd   = `, if IsProd is true (Env is "prod")`
		optional = `!If [IsProd, a, !Ref "AWS::NoValue"]`
	)
	manyOptional := strings.Repeat(optional+", ", 12)
	for _, c := range []struct {
		reason, old, now, want string
	}{
		{"a parameter may have the literal's value", "orders", "!Ref Name", possible},
		{"no value of the parameter makes these equal", "orders", `!Sub "${Name}-db"`, certain},
		{"text is edited around the same symbol", `!Sub "a-${Name}"`, `!Sub "${Name}-a"`, certain},
		{"a reference moves to another resource", "!Ref One", "!Ref Two", certain},
		{"a reference moves to another attribute", "!GetAtt One.Arn", "!GetAtt One.QueueName", certain},
		{"a dynamic reference is compared as written", `"{{resolve:ssm:a}}"`, "!Ref Name", certain},
		{"only one branch is edited", "!If [IsProd, a, b]", "!If [IsProd, c, b]", certain + inProd},
		{"a branch keeps the old value", "b", "!If [IsProd, a, b]", certain + inProd},
		{"a conditional part is edited", "xb", `!Join ["", [x, !If [IsProd, a, b]]]`, certain + inProd},
		{"two zones are never equal", `!Select [0, !GetAZs ""]`, `!Select [1, !GetAZs ""]`, certain},
		{"two items of a parameter may be", "!Select [0, !Ref Names]", "!Select [1, !Ref Names]", possible},
		{"encoded text is compared as plain text", "YQ==", `!Base64 {"Fn::Sub": "b${Name}"}`, certain},
		{"an edited item has its index", "[a, b, c]", "[a, x, c]", certain + "[1]"},
		{"an inserted item is one difference", "[a, c]", "[a, b, c]", certain},
		{"an optional item counts only where it is present", "[b]", "[" + optional + ", b]", certain + inProd},
		{"so it does among too many to search", "[b]", "[" + manyOptional + "b]", certain + inProd},
		{"order counts among too many to search", "[" + manyOptional + "b]", "[b, " + manyOptional + "c]", certain},
	} {
		t.Run(c.reason, func(t *testing.T) {
			u := compare(t, `
Parameters:
  Env: {Type: String, AllowedValues: [dev, prod]}
  Name: {Type: String}
  Names: {Type: CommaDelimitedList}
Conditions:
  IsProd: !Equals [!Ref Env, prod]
Resources:
  One: {Type: AWS::SQS::Queue}
  Two: {Type: AWS::SQS::Queue}
  Thing:
    Type: Custom::Thing
    Properties:
      X: «`+c.old+"¦"+c.now+"»", "")
			if got := strings.Join(u.effects(), "; "); got != "Thing: "+c.want {
				t.Errorf("got %q, want %q", got, "Thing: "+c.want)
			}
		})
	}
}

// TestDifferAgreesWithEachOutcome compares random conditional values, and checks the answer in each outcome against
// plain Go values that were worked out for that outcome alone.
func TestDifferAgreesWithEachOutcome(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		algebra := value.NewAlgebra()
		g := generator{t: t, algebra: algebra, flags: [2]outcome.Set{algebra.Flag("p", "!p"), algebra.Flag("q", "!q")}}
		old := g.list()
		now := g.list()
		comparison := change.Compare(algebra, catalog, &resolve.Stack{}, &resolve.Stack{}, nil)
		certain, possible := comparison.Differ(old.value, now.value, outcome.Always)
		if possible != outcome.Never {
			t.Fatal("known values cannot leave a doubt")
		}
		for i := range outcomes {
			want := !reflect.DeepEqual(old.plain[i], now.plain[i])
			got := algebra.And(certain, g.outcome(i)) != outcome.Never
			if got != want {
				t.Fatalf("%q and %q: differ is %t", old.plain[i], now.plain[i], got)
			}
		}
	})
}

// outcomes is how many two flags give. Bit n of an outcome's number is the value of flag n.
const outcomes = 4

type generator struct {
	t       *rapid.T
	algebra *value.Algebra
	flags   [2]outcome.Set
}

// sample is a value, with the texts that it stands for in each outcome.
type sample struct {
	value *value.Value
	plain [outcomes][]string
}

func (g generator) outcome(number int) outcome.Set {
	set := outcome.Always
	for bit, flag := range g.flags {
		if number>>bit&1 == 0 {
			flag = g.algebra.Not(flag)
		}
		set = g.algebra.And(set, flag)
	}
	return set
}

// list draws a list that is short enough to be searched in full.
func (g generator) list() sample {
	var list sample
	var items []*value.Value
	for range rapid.IntRange(0, 4).Draw(g.t, "length") {
		item := g.item(2)
		items = append(items, item.value)
		for i := range outcomes {
			list.plain[i] = append(list.plain[i], item.plain[i]...)
		}
	}
	list.value = value.NewList(template.Pos{}, items)
	return list
}

// item draws a text, AWS::NoValue, or an Fn::If between two items.
func (g generator) item(depth int) sample {
	var item sample
	if depth == 0 || rapid.Bool().Draw(g.t, "plain") {
		number := rapid.IntRange(0, 2).Draw(g.t, "text")
		if number == 0 {
			return item
		}
		item.value = value.NewText(template.Pos{}, strconv.Itoa(number))
		for i := range outcomes {
			item.plain[i] = []string{item.value.Text}
		}
		return item
	}
	bit := rapid.IntRange(0, 1).Draw(g.t, "flag")
	yes := g.item(depth - 1)
	no := g.item(depth - 1)
	item.value = g.algebra.If(template.Pos{}, g.flags[bit], yes.value, no.value)
	for i := range outcomes {
		item.plain[i] = no.plain[i]
		if i>>bit&1 == 1 {
			item.plain[i] = yes.plain[i]
		}
	}
	return item
}
