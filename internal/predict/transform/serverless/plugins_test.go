package serverless

import (
	"strings"
	"testing"
)

func flatGaps(result *Result) string {
	var gaps []string
	for _, gap := range result.Gaps {
		gaps = append(gaps, gap.Key+"="+gap.Node.Flat())
	}
	return strings.Join(gaps, " ")
}

func TestWhatPluginsRead(t *testing.T) {
	t.Parallel()
	const settings = `
custom: {table: t, alarm: a, webpack: {a: b}, customDomain: {c: d}}
functions: {api: {handler: a.h, timeout: 9, warm: true}}
`
	for _, c := range []struct {
		plugins, gaps string
		open          bool
	}{
		{"[]", "", false},
		{"[serverless-webpack, serverless-offline-sqs]", "", false},
		{"{modules: [serverless-domain-manager]}",
			"plugins=[serverless-domain-manager] functions.api.warm=[true] custom.customDomain=[{c: d}]", false},
		{"[serverless-webpack, my-alarms]",
			"plugins=[my-alarms] functions.api.warm=[true] custom.alarm=[a] custom.customDomain=[{c: d}]", true},
	} {
		result := expand(t, settings+"plugins: "+c.plugins)
		if got := flatGaps(result); got != c.gaps || result.Open != c.open {
			t.Errorf("%s: got %q, open %v; want %q, open %v", c.plugins, got, result.Open, c.gaps, c.open)
		}
	}
}

func TestAGapHoldsEveryEventAndTheMappingsThatTheyRead(t *testing.T) {
	t.Parallel()
	result := expand(t, `
functions: {api: {handler: a.h, events: [{iot: first}, {iot: {Fn::FindInMap: [M, a, b]}}]}}
resources: {Mappings: {M: {a: {b: second}}}}`)
	const want = "functions.api.events.iot=[first, {Fn::FindInMap: [M, a, b]}, {a: {b: second}}]"
	if got := flatGaps(result); got != want {
		t.Errorf("got %s", got)
	}
}

func TestAnEventWhoseSettingsAreNotIndentedIsNoGap(t *testing.T) {
	t.Parallel()
	result := expand(t, "functions: {api: {handler: a.h, events: [{http: null, path: a, method: get}]}}")
	if got := flatGaps(result); got != "" {
		t.Errorf("got %s", got)
	}
	wantResources(t, result, map[string]string{"ApiGatewayRestApi": ""})
}
