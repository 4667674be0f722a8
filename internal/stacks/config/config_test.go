package config_test

import (
	"errors"
	"io/fs"
	"os"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/cfn-gate/cfn-gate/internal/judge/rules"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
	"github.com/cfn-gate/cfn-gate/internal/stacks/config"
)

// TestVersion1 reads a file that uses every key of version 1. That file never changes: every later release must read it so.
func TestVersion1(t *testing.T) {
	data, err := os.ReadFile("testdata/version1.yml")
	if err != nil {
		t.Fatal(err)
	}
	got, err := config.Read("f", data, rules.Names())
	if err != nil {
		t.Fatal(err)
	}
	want := &config.Config{
		Stacks: []config.Stack{
			{
				Name: "shop-live", Template: "infra/shop.yaml", Policy: "infra/policy.json", Parameters: "samconfig.toml#live", OverridePolicy: "infra/once.json",
				DeployRole: "roles.yaml#Deploy", Region: "eu-west-1", Account: "012345678901", PolicyFromHead: true,
			},
			{Template: "teams/**/*.{yaml,json}"},
		},
		Ignore: []string{"examples/**", "vendor"},
		Rules:  map[string]string{"orphaned": "off", "iam-access-widened": "error"},
		Accept: []config.Acceptance{{Stack: "shop-live", Resource: "Carts", Rule: "data-loss", Reason: "carts expire daily"}, {Rule: "not-analysed", Reason: "reviewed"}},
	}
	if diff := cmp.Diff(want, got, cmpopts.IgnoreTypes(template.Pos{})); diff != "" {
		t.Error(diff)
	}
}

var faults = map[string]string{
	"stack: []":                                  `f:1: the configuration has no key "stack"; did you mean stacks?`,
	"stacks:\n  - template: a\n    polcy: b":     `f:3: a stack has no key "polcy"; did you mean policy?`,
	"stacks: {template: a}":                      "f:1: stacks must be a list",
	"stacks: [{policy: a}]":                      "f:1: a stack needs a template",
	"stacks: [{template: ../a}]":                 "f:1: template must be a path",
	"stacks: [{template: a, policy: /etc/b}]":    "f:1: policy must be a path",
	"stacks: [{template: a, policy-from: main}]": "f:1: policy-from must be one of base, head",
	"stacks: [{template: a, account: 123}]":      "f:1: an account is 12 digits",
	"stacks:\n- template: a\n- template: a":      "f:3: this stack has the name of the one at line 2",
	"rules: {dataloss: off}":                     `f:1: rules has no key "dataloss"; did you mean data-loss?`,
	"rules: {data-loss: warn}":                   "f:1: data-loss must be one of error, warning, notice, off",
	"accept: [{resource: A, rule: data-loss}]":   "f:1: an accept entry needs a rule and a reason",
	"accept: [{rule: data-los, reason: r}]":      `f:1: there is no rule "data-los"; did you mean data-loss?`,
	"ignore: ['[']":                              "f:1: ignore must be a path",
	"version: 2":                                 "f:1: this release reads version 1",
}

func TestFaults(t *testing.T) {
	for text, want := range faults {
		if _, err := config.Read("f", []byte(text), rules.Names()); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%s: error = %v, want %s", text, err, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	whole, err := os.ReadFile("testdata/version1.yml")
	if err != nil {
		f.Fatal(err)
	}
	f.Add(whole)
	for text := range faults {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		c, err := config.Read("f", data, rules.Names())
		if fault := (*template.Error)(nil); err != nil {
			if !errors.As(err, &fault) || fault.Pos.File != "f" || fault.Pos.Line < 1 {
				t.Fatalf("an error with no place: %v", err)
			}
			return
		}
		config.Matches(c.Ignore, "a/b/c/d/e/f.yaml")
		for _, s := range c.Stacks {
			if s.Template != "" && !fs.ValidPath(s.Template) || s.Policy != "" && !fs.ValidPath(s.Policy) {
				t.Fatalf("a path leaves the repository: %+v", s)
			}
		}
	})
}
