package iam_test

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/cfn-gate/cfn-gate/dev/fixture"
	"github.com/cfn-gate/cfn-gate/internal/judge/iam"
	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

func TestMain(m *testing.M) {
	fixture.Seed("3000")
	os.Exit(m.Run())
}

func read(e *iam.Engine, document string) ([]iam.Statement, error) {
	root, err := template.Parse("f", []byte(document))
	if err != nil {
		return nil, err
	}
	return iam.Reader{Algebra: value.NewAlgebra(), Symbols: e.Symbols, Text: (*value.Value).Str}.Document(value.Literal(root), outcome.Always)
}

func policy(statements ...string) string {
	return "Version: 2012-10-17\nStatement:\n  - {" + strings.Join(statements, "}\n  - {") + "}\n"
}

func newEngine() *iam.Engine { return &iam.Engine{Symbols: &iam.Symbols{}} }

func TestEvaluate(t *testing.T) {
	const (
		instance = "arn:aws:ec2:us-east-1:111122223333:instance/i-1"
		allow    = `Effect: Allow, Action: "ec2:*", Resource: "*"`
	)
	for _, c := range []struct {
		why        string
		statements []string
		request    iam.Request
		want       iam.Verdict
		line       int32
	}{
		{"nothing is allowed by default", []string{`Effect: Allow, Action: "s3:*", Resource: "*"`}, iam.Request{}, iam.ImplicitDeny, 0},
		{"a Deny beats an Allow", []string{allow, `Effect: Deny, Action: "EC2:stop*", Resource: "*"`}, iam.Request{}, iam.ExplicitDeny, 4},
		{"NotAction", []string{`Effect: Allow, NotAction: "iam:*", Resource: "*"`}, iam.Request{}, iam.Allow, 3},
		{"NotResource", []string{`Effect: Allow, Action: "*", NotResource: "*/i-1"`}, iam.Request{Resource: instance}, iam.ImplicitDeny, 0},
		{"any of several resources", []string{`Effect: Allow, Action: "*", Resource: [x, "arn:aws:ec2:us-east-1:111122223333:instance/*"]`}, iam.Request{Resource: instance}, iam.Allow, 3},
		{"a pattern may stop early", []string{`Effect: Allow, Action: "*", Resource: "arn:aws:ec2:*"`}, iam.Request{Resource: instance}, iam.Allow, 3},
		{"a wildcard stays in its segment", []string{`Effect: Allow, Action: "*", Resource: "arn:aws:ec2:*:b:c"`}, iam.Request{Resource: "arn:aws:ec2:r:a:b:c"}, iam.ImplicitDeny, 0},
		{"an unknown resource", []string{`Effect: Allow, Action: "*", Resource: "arn:aws:ec2:*"`}, iam.Request{}, iam.Unknown, 3},
		{"an unknown key", []string{allow, `Effect: Deny, Action: "*", Resource: "*", Condition: {Bool: {k: true}}`}, iam.Request{}, iam.Unknown, 4},
		{"an account's principals", []string{allow + `, Principal: {AWS: "111122223333"}`}, iam.Request{Principal: "arn:aws:iam::111122223333:role/r"}, iam.Allow, 3},
		{"another account's", []string{allow + `, Principal: {AWS: "arn:aws:iam::111122223333:root"}`}, iam.Request{Principal: "arn:aws:iam::999922223333:role/r"}, iam.ImplicitDeny, 0},
		{"a policy variable", []string{`Effect: Allow, Action: "*", Resource: "home/${aws:username}/*"`},
			iam.Request{Resource: "home/ann/x", Context: map[string][]string{"AWS:UserName": {"ann"}}}, iam.Allow, 3},
		{"with no value", []string{`Effect: Allow, Action: "*", Resource: "home/${aws:username}*"`}, iam.Request{Resource: "home/ann", Complete: true}, iam.ImplicitDeny, 0},
		{"with a default", []string{`Effect: Allow, Action: "*", Resource: "home/${aws:username, 'all'}"`}, iam.Request{Resource: "home/all", Complete: true}, iam.Allow, 3},
		{"an escaped star", []string{`Effect: Allow, Action: "*", Resource: "a${*}"`}, iam.Request{Resource: "ab"}, iam.ImplicitDeny, 0},
	} {
		e := newEngine()
		statements, err := read(e, policy(c.statements...))
		c.request.Action = "ec2:StopInstances"
		got := e.Evaluate(statements, c.request)
		if err != nil || got.Verdict != c.want || (got.By == nil) != (c.line == 0) || got.By != nil && got.By.Pos.Line != c.line {
			t.Errorf("%s: got %s by %+v, %v", c.why, got.Verdict, got.By, err)
		}
	}
}

// conditions has a Condition, then values of k with which it holds, then values with which it does not. "-" is an absent key.
const conditions = `
StringEquals: {K: [a, b]} | a b | A c -
StringEquals: {k: "a*"} | a* | ab
StringNotEquals: {k: [a, b]} | c - | a b
StringEqualsIgnoreCase: {k: a} | A | b
StringNotEqualsIgnoreCase: {k: a} | b | A
StringLike: {k: "a*c?"} | abcd acx | abc -
StringNotLike: {k: "a*"} | b - | ab
StringEqualsIfExists: {k: a} | a - | b
StringEquals: {k: a, other: x} | | a
StringLike: {k: "a*"}, StringNotEquals: {k: ab} | ac | ab b
ArnLike: {k: "arn:aws:ec2:*:1:vpc/*"} | arn:aws:ec2:r:1:vpc/v | arn:aws:ec2:r:2:1:vpc/v
ArnNotEquals: {k: "arn:aws:s3:::b"} | arn:aws:s3:::c | arn:aws:s3:::b
NumericEquals: {k: 10} | 10.0 | 9 x
NumericNotEquals: {k: 10} | 9 | 10
NumericLessThan: {k: 10} | 9 | 10
NumericGreaterThanEquals: {k: 10} | 10 11 | 9
DateGreaterThan: {k: "2026-01-01T00:00:00Z"} | 2026-01-02 1800000000 | 2026-01-01T01:00:00+02:00
DateLessThanEquals: {k: "2026-01-01"} | 2026-01-01T00:00:00Z | 2027-01-01
Bool: {k: true} | true TRUE | false -
BoolIfExists: {k: false} | false - | true
IpAddress: {k: [10.0.0.0/8, "2001:db8::/32"]} | 10.1.2.3 2001:db8::1 | 11.0.0.1
NotIpAddress: {k: 10.0.0.0/8} | 11.0.0.1 | 10.1.2.3
Null: {k: true} | - | a
Null: {k: false} | a | -
"ForAnyValue:StringEquals": {k: [a, b]} | a,c | c,d -
"ForAllValues:StringEquals": {k: [a, b]} | a,b a - | a,c
"ForAnyValue:StringNotEquals": {k: a} | a,c | a
"ForAllValues:StringNotLike": {k: "a*"} | b,c - | b,ab
`

func TestConditions(t *testing.T) {
	for line := range strings.Lines(strings.TrimSpace(conditions)) {
		cells, e := strings.Split(line, " |"), newEngine()
		statements, err := read(e, policy(`Effect: Allow, Action: "*", Resource: "*", Condition: {`+cells[0]+"}"))
		if err != nil {
			t.Fatal(err)
		}
		for i, want := range []iam.Verdict{iam.Allow, iam.ImplicitDeny} {
			for values := range strings.FieldsSeq(cells[i+1]) {
				request := iam.Request{Action: "a:b", Complete: true}
				if values != "-" {
					request.Context = map[string][]string{"k": strings.Split(values, ",")}
				}
				if got := e.Evaluate(statements, request).Verdict; got != want {
					t.Errorf("%s with %s: got %s", cells[0], values, got)
				}
			}
		}
	}
}

// parts lists the choices for each part of a drawn statement.
var parts = [][]string{
	{"Effect: Allow", "Effect: Allow", "Effect: Deny"},
	{`Action: "*"`, `Action: "s3:*"`, `Action: "s3:Get*"`, `Action: [s3:GetObject, "ec2:Run*"]`, `Action: "S3:?etObject"`, `NotAction: "s3:Put*"`, `NotAction: ["s3:*", "iam:*"]`},
	{`Resource: "*"`, `Resource: "arn:aws:s3:::*"`, `Resource: ["arn:aws:s3:::a/*", "arn:aws:s3:::b/x"]`, `Resource: "arn:aws:s3:::a/${k}"`, `NotResource: "arn:aws:s3:::a/*"`, `NotResource: "arn:aws:s3:::a/x"`},
	{`Principal: "*"`, `Principal: "*"`, `Principal: {AWS: "1"}`, `Principal: {AWS: "arn:aws:iam::1:role/r"}`, `NotPrincipal: {AWS: "2"}`},
	{
		"Sid: none", "Sid: none", "Condition: {StringEquals: {k: x}}", "Condition: {StringEquals: {k: [x, z]}}", "Condition: {StringEqualsIfExists: {k: x}}", `Condition: {StringLike: {k: "x*"}}`,
		"Condition: {StringEqualsIgnoreCase: {k: x}}", "Condition: {StringNotEquals: {k: x}}", "Condition: {StringNotEquals: {k: [x, z]}}", `Condition: {StringNotLike: {k: "x*"}}`,
		`Condition: {"ForAllValues:StringEquals": {k: [x, z]}}`, `Condition: {"ForAllValues:StringEquals": {k: x}}`, `Condition: {"ForAnyValue:StringEquals": {k: x}}`,
		"Condition: {Null: {k: true}}", "Condition: {Null: {k: false}}", "Condition: {NumericLessThan: {n: 5}}", "Condition: {NumericLessThanEquals: {n: 5}}",
		"Condition: {NumericGreaterThan: {n: 1}}", "Condition: {NumericNotEquals: {n: 5}}", "Condition: {NumericLessThan: {n: 9}, StringEquals: {k: x}}",
	},
}

func requests() []iam.Request {
	var all []iam.Request
	for _, action := range []string{"s3:GetObject", "s3:PutObject", "ec2:RunInstances", "iam:PassRole"} {
		for _, resource := range []string{"arn:aws:s3:::a/x", "arn:aws:s3:::a/z", "arn:aws:s3:::b/x", "arn:aws:ec2:r:1:instance/i"} {
			for _, principal := range []string{"arn:aws:iam::1:role/r", "arn:aws:iam::1:role/s", "arn:aws:iam::2:role/r"} {
				for _, context := range []map[string][]string{nil, {"k": {"x"}, "n": {"5"}}, {"k": {"z"}, "n": {"0"}}, {"k": {"X"}, "n": {"7"}}, {"k": {"xy"}}, {"k": {"x", "y"}, "n": {"3"}}} {
					all = append(all, iam.Request{Action: action, Resource: resource, Principal: principal, Context: context, Complete: true})
				}
			}
		}
	}
	return all
}

func TestWheneverARequestBecomesAllowedThatIsReported(t *testing.T) {
	sample := requests()
	rapid.Check(t, func(t *rapid.T) {
		var base, head []string
		for range rapid.IntRange(1, 3).Draw(t, "statements") {
			var old, now []string
			for _, options := range parts {
				old = append(old, rapid.SampledFrom(options).Draw(t, "part"))
				if now = append(now, old[len(old)-1]); rapid.IntRange(0, 5).Draw(t, "edit") == 0 {
					now[len(now)-1] = rapid.SampledFrom(options).Draw(t, "edited")
				}
			}
			base, head = append(base, strings.Join(old, ", ")), append(head, strings.Join(now, ", "))
		}
		e := newEngine()
		before, baseErr := read(e, policy(base...))
		after, headErr := read(e, policy(head...))
		if baseErr != nil || headErr != nil {
			t.Fatal(baseErr, headErr)
		}
		reversed := slices.Clone(before)
		if slices.Reverse(reversed); len(e.Widened(outcome.NewSpace(), before, reversed)) > 0 {
			t.Fatalf("reordering widens:\n%s", policy(base...))
		}
		if len(e.Widened(outcome.NewSpace(), before, after)) > 0 {
			return
		}
		for _, request := range sample {
			if old, now := e.Evaluate(before, request), e.Evaluate(after, request); old.Verdict == iam.Unknown || old.Denied() && now.Verdict == iam.Allow {
				t.Fatalf("%+v goes from %s to %s, unreported:\n%s\n%s", request, old.Verdict, now.Verdict, policy(base...), policy(head...))
			}
		}
	})
}

func FuzzDocument(f *testing.F) {
	for line := range strings.Lines(strings.TrimSpace(conditions)) {
		condition, _, _ := strings.Cut(line, " |")
		f.Add(policy(fmt.Sprintf(`Effect: Allow, Action: "s3:*", Resource: "arn:aws:s3:::${k}/*", Condition: {%s}`, condition)),
			policy(`Effect: Deny, NotAction: [a:b], NotResource: x, Principal: {AWS: ["1"], Service: s}`), "a")
	}
	f.Fuzz(func(t *testing.T, base, head, key string) {
		e := newEngine()
		before, baseErr := read(e, base)
		after, headErr := read(e, head)
		if baseErr != nil || headErr != nil {
			return
		}
		if gains := e.Widened(outcome.NewSpace(), after, after); len(gains) > 0 {
			t.Fatalf("a policy widens itself: %+v", gains)
		}
		request := iam.Request{Action: "s3:GetObject", Resource: "arn:aws:s3:::a/x", Principal: "arn:aws:iam::1:role/r", Context: map[string][]string{"k": {key}}, Complete: true}
		if e.Evaluate(before, request).Denied() && e.Evaluate(after, request).Verdict == iam.Allow && len(e.Widened(outcome.NewSpace(), before, after)) == 0 && !e.IsOverLimit() {
			t.Fatal("a request becomes allowed, unreported")
		}
	})
}
