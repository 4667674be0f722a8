package parameters_test

import (
	"strings"
	"testing"

	"github.com/cfn-gate/cfn-gate/internal/read/dialect"
	"github.com/cfn-gate/cfn-gate/internal/read/parameters"
)

func TestOverridesAreReadAsSAMReadsThem(t *testing.T) {
	cases := []struct{ why, yaml, want string }{
		{"a quoted value ends at its quote", `A="one", B='x y'`, "A=one|B=x y"},
		{"a bare value has its comma", `A=one, B=two`, "A=one,|B=two"},
		{"a name with no value is left out", `A= B=x C=""`, "B=x|C="},
		{"words between pairs are passed over", `A=x y B=z`, "A=x|B=z"},
		{"a name has only letters and digits", `my_name=x B=y`, "B=y"},
		{"a name may be quoted", `'"A"="x"'`, "A=x"},
		{"escapes", `A=x\ y B="say \"hi\""`, `A=x y|B=say "hi"`},
		{"a line's end is no space", `"A=x\nB=y"`, "A=x\nB=y"},
		{"the long form hides the short", `ParameterKey=A,ParameterValue=x B=y`, "A=x"},
		{"the last wins", `[[A=w B=w], ~, A=x, {B: y}]`, "A=x|B=y"},
		{"a map's values", `{A: true, B: no, C: ~, D: 8.10, E: '"x"'}`, "A=True|B=no|C=|D=8.1|E=x"},
		{"a map's lists", `{A: [" x ", "", ~, false]}`, "A=x,False"},
		{"files are relative to the one that includes them", `[A=w, "file://in/p.yaml"]`, "A=x|C=1,2|D=True"},
		{"an include without its scheme", `{$include: in/q.toml}`, "C=1,2|D=True"},
		{"a file that a build writes", `[A=x, "file://local.yaml"]`, "A=x|unread file://local.yaml"},
		{"a file outside", `file://../p.yaml`, "unread file://../p.yaml"},
		{"a script's variable", `A=x $MORE`, "A=x|unread $MORE"},
		{"no pair at all", `A=`, "refused"},
		{"a circle", `file://circle.yaml`, "refused"},
		{"a broken file", `file://broken.yaml`, "refused"},
		{"nothing", `""`, ""},
	}
	for _, c := range cases {
		overrides, err := dialect.SAM.Parse("f.yaml", []byte("overrides: "+c.yaml))
		if err != nil {
			t.Fatalf("%s: %v", c.why, err)
		}
		var file parameters.File
		err = file.AddOverrides(place, overrides.Get("overrides"))
		var got []string
		for _, v := range file.All() {
			got = append(got, v.Name+"="+v.Text)
		}
		for _, unread := range file.Unread {
			got = append(got, "unread "+unread.Text)
		}
		if dialect.IsRefusal(err) {
			got = []string{"refused"}
		} else if err != nil {
			t.Errorf("%s: %v", c.why, err)
		}
		if strings.Join(got, "|") != c.want {
			t.Errorf("%s: got %q, want %q", c.why, got, c.want)
		}
		if (file.Omitted == parameters.NotKnown) != strings.Contains(c.want, "unread") {
			t.Errorf("%s: Omitted = %v", c.why, file.Omitted)
		}
	}
}
