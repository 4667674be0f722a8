package deployed

import (
	"testing"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

func TestWhatSAMBuildWritesIsUndone(t *testing.T) {
	t.Parallel()
	function := func(metadata, properties string) string {
		text := "Resources:\n  F:\n    Type: AWS::Serverless::Function\n    Metadata: {" + metadata + "}\n"
		if properties != "" {
			text += "    Properties: {" + properties + "}\n"
		}
		return text
	}
	options := func(text string) string { return "Environment: {Variables: {NODE_OPTIONS: '" + text + "'}}" }
	const (
		esbuild = "BuildMethod: esbuild"
		mapped  = esbuild + ", BuildProperties: {Sourcemap: true}"
		mark    = ", SamResourceId: F"
		globals = "Globals: {Function: {Handler: src/app.run, CodeUri: .}}\n"
	)
	for _, c := range []struct {
		why, deployed string
		sources       []string
		// want is the first source if it is empty.
		want string
	}{
		{
			why:      "the handler is shortened",
			deployed: function(esbuild+mark, "Handler: app.run, CodeUri: 's3://b/k'"),
			sources:  []string{function(esbuild, "Handler: src/app.run, CodeUri: .")},
		},
		{
			why:      "everything comes from Globals",
			deployed: globals + function(mapped+mark, "Handler: app.run, CodeUri: 's3://b/k', "+options(" --enable-source-maps")),
			sources:  []string{globals + function(mapped, "")},
		},
		{
			why:      "the option joins others",
			deployed: function(mapped+mark, options("--trace-warnings --enable-source-maps")),
			sources:  []string{function(mapped, options("--trace-warnings"))},
		},
		{
			why:      "the option turns Sourcemap on",
			deployed: function(mapped+mark, options("--enable-source-maps")),
			sources:  []string{function(esbuild, options("--enable-source-maps"))},
		},
		{
			why:      "Metadata is evaluated",
			deployed: function("DockerBuildArgs: {STAGE: prod}"+mark, "MemorySize: 128"),
			sources:  []string{function("DockerBuildArgs: {STAGE: !Ref Stage}", "MemorySize: 128")},
		},
		{
			why:      "the base explains the handler, so the head's move is a change",
			deployed: function(esbuild+mark, "Handler: app.run"),
			sources:  []string{function(esbuild, "Handler: app.run"), function(esbuild, "Handler: src/app.run")},
		},
		{
			why:      "another handler is a change",
			deployed: function(esbuild+mark, "Handler: old.run"),
			sources:  []string{function(esbuild, "Handler: src/app.run")},
			want:     function(esbuild, "Handler: old.run"),
		},
		{
			why:      "only esbuild rewrites",
			deployed: function("BuildMethod: makefile"+mark, "Handler: app.run, "+options(" --enable-source-maps")),
			sources:  []string{function("BuildMethod: makefile", "Handler: src/app.run")},
			want:     function("BuildMethod: makefile", "Handler: app.run, "+options(" --enable-source-maps")),
		},
	} {
		read := func(text string) *template.Node {
			root, err := template.Read("source", []byte(text))
			if err != nil {
				t.Fatal(err)
			}
			return root
		}
		var sources []*template.Node
		for _, text := range c.sources {
			sources = append(sources, read(text))
		}
		want := sources[0]
		if c.want != "" {
			want = read(c.want)
		}
		got, err := Read("deployed", c.deployed, sources...)
		if err != nil || !template.Equal(got.Root, want) {
			t.Errorf("%s: %v\n got %s\nwant %s", c.why, err, got.Root.Flat(), want.Flat())
		}
	}
}
