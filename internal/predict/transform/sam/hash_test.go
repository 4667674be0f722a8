package sam

import (
	"maps"
	"slices"
	"testing"
)

// A new ID means that one resource is added and another deleted, so it must come exactly when SAM gives one.
func TestWhichEditsGiveANewID(t *testing.T) {
	t.Parallel()
	published := func(props string) string { return functionWith(`AutoPublishAlias: live, ` + props) }
	layer := func(props string) string {
		return ` {Lib: {Type: "AWS::Serverless::LayerVersion", Properties: {ContentUri: "s3://b/k", ` + props + `}}}`
	}
	const all = `AutoPublishAliasAllProperties: true, `
	cases := []struct {
		reason, base, head string
		wantNewID          bool
	}{
		{"a version follows the memory", published(`MemorySize: 128`), published(`MemorySize: 256`), true},
		{"but not the timeout", published(`Timeout: 1`), published(`Timeout: 2`), false},
		{"unless all properties count", published(all + `Timeout: 1`), published(all + `Timeout: 2`), true},
		{
			"the author's hash overrules the properties",
			published(`AutoPublishCodeSha256: abc, MemorySize: 128`),
			published(`AutoPublishCodeSha256: abc, MemorySize: 256`),
			false,
		},
		{"a layer follows any property", layer(`Description: a`), layer(`Description: b`), true},
		{"but not their order", layer(`Description: a, LayerName: b`), layer(`LayerName: b, Description: a`), false},
		{"a deployment follows the definition", restAPIWith(``), restAPIWith(`Cors: x`), true},
		{"but not the stage", restAPIWith(``), restAPIWith(`TracingEnabled: true`), false},
	}
	ids := func(resources string) []string {
		result, err := expandText(t, "Resources:"+resources)
		if err != nil {
			t.Fatal(err)
		}
		return slices.Sorted(maps.Keys(result.Sources))
	}
	for _, c := range cases {
		base := ids(c.base)
		head := ids(c.head)
		if hasNewID := !slices.Equal(base, head); hasNewID != c.wantNewID {
			t.Errorf("%s: the IDs go from %v to %v", c.reason, base, head)
		}
	}
}
