package spec

import (
	"testing"

	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// literalResource has no properties, and compares values that are wholly known.
type literalResource struct{ Resource }

func (literalResource) Before(...string) *value.Value { return nil }
func (literalResource) After(...string) *value.Value  { return nil }

func (literalResource) Differ(base, head *value.Value) (differ, unsure bool) {
	return !base.Same(head), false
}

// literal reads a value from YAML, where "" is a property that is left out.
func literal(t *testing.T, yaml string) *value.Value {
	t.Helper()
	if yaml == "" {
		return nil
	}
	root, err := template.Parse("test.yaml", []byte("Value: "+yaml))
	if err != nil {
		t.Fatal(err)
	}
	return value.Literal(root.Get("Value"))
}

func TestDirections(t *testing.T) {
	const (
		allowsRoot = "{Effect: Allow, Principal: {AWS: root}, Action: 'kms:*'}"
		deniesAll  = "{Effect: Deny, Principal: '*', Action: 'kms:Put*'}"
		keepsTwo   = "[{Status: Enabled, NoncurrentVersionExpiration: {NoncurrentDays: 9, NewerNoncurrentVersions: 2}}]"
		keepsThree = "[{Status: Enabled, NoncurrentVersionExpiration: {NoncurrentDays: 9, NewerNoncurrentVersions: 3}}]"
	)
	sure := func(amount string) Hit { return Hit{Found: true, Amount: amount} }
	cases := []struct {
		reason   string
		when     direction
		old, now string
		want     Hit
	}{
		{"one unit is singular", lowered("days"), "7", "1", sure("1 day, where it was 7")},
		{"a longer period is harmless", lowered("days"), "7", "30", Hit{}},
		{"0 is for ever", shortened("days"), "0", "30", sure("30 days, where there was no limit")},
		{"so going to 0 is harmless", shortened("days"), "30", "0", Hit{}},
		{"letter case is ignored", becomes("false"), "true", "'False'", sure("")},
		{"so respelling is no change", becomes("false"), "'False'", "false", Hit{}},
		{"versions compare by number", downgraded, "'16.10'", "'16.4'", sure("")},
		{"a shorter version is not lower", downgraded, "'16.4'", "'16'", Hit{}},
		{"Aurora's own numbers count", downgraded, "8.0.mysql_aurora.3.05", "8.0.mysql_aurora.3.04", sure("")},
		{"order does not matter", loses("Region"), "[{Region: a}, {Region: b}]", "[{Region: b}]", sure("a")},
		{"a wide public range", admitsInternet, "[8.8.8.0/24]", "[8.0.0.0/8]", sure("8.0.0.0/8")},
		{"a private range", admitsInternet, "", "[10.0.0.0/8]", Hit{}},
		{"a range that was open already", admitsInternet, "[0.0.0.0/0]", "[8.0.0.0/8]", Hit{}},
		{"a narrower ACL", widerACL, "PublicReadWrite", "PublicRead", Hit{}},
		{"the root can administer the key", locksOut, "", "{Statement: [" + allowsRoot + "]}", Hit{}},
		{"a Deny wins wherever it is", locksOut, "", "{Statement: [" + deniesAll + ", " + allowsRoot + "]}", sure("")},
		{"keeping more versions is harmless", expiresMore(objectRules), keepsTwo, keepsThree, Hit{}},
		{"keeping fewer is not", expiresMore(objectRules), keepsThree, keepsTwo, sure("old versions after 9 days")},
		{
			"an empty requirement makes the others optional", opensRoutes,
			"{security: [{users: []}], paths: {/a: {get: {}}}}",
			"{paths: {/a: {get: {security: [{users: []}, {}]}}}}",
			sure("GET /a"),
		},
	}
	for _, c := range cases {
		got := c.when(Edit{Resource: literalResource{}, Old: literal(t, c.old), New: literal(t, c.now)})
		if !got.Found {
			got = Hit{}
		}
		if got != c.want {
			t.Errorf("%s: got %+v, want %+v", c.reason, got, c.want)
		}
	}
}
