package stacks

import (
	"path"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// unbuiltApps reports the apps whose code changes, when their output is not at hand.
func (p *planner) unbuiltApps() {
	if p.Head.Generated != nil {
		return
	}
	reported := map[string]bool{}
	for _, name := range p.changed {
		app := p.appOf(name)
		if app == "" || reported[app] || p.isIgnored(name) || p.isIgnored(app) || !p.selected(name) || p.Stack != "" && !matchesName(p.Stack, app) {
			continue
		}
		reported[app] = true
		if !slices.ContainsFunc(p.head.stacks, func(s *Stack) bool {
			return s.Declared.Tool.Generated && (path.Dir(app) == "." || strings.HasPrefix(s.Template, path.Dir(app)+"/"))
		}) {
			p.gapOf(stackOfFile(app), template.Pos{File: name}, "The app of "+app+" changes, and what that does to its stacks is not known",
				"They exist only once its code has run, which the gate never does.", giveFolders+" cfn-gate init writes such a workflow.")
		}
	}
}

// appOf gives the file that marks the CDK or Serverless app whose stacks a file helps to define, or "".
func (p *planner) appOf(name string) string {
	base := path.Base(name)
	switch ext := path.Ext(name); {
	case isVendored(name) || slices.ContainsFunc(strings.FieldsFunc(name, func(r rune) bool { return r == '/' || r == '.' || r == '_' }), func(word string) bool {
		return word == "test" || word == "tests" || word == "spec"
	}):
		return ""
	case stem(name) == "serverless" && slices.Contains([]string{".js", ".ts", ".mjs", ".cjs"}, ext):
		return name
	case !slices.Contains(strings.Fields(".ts .js .mjs .cjs .mts .py .java .kt .go .cs .fs"), ext) &&
		!slices.Contains(strings.Fields("cdk.json cdk.context.json package.json requirements.txt pyproject.toml pom.xml go.mod"), base):
		return ""
	}
	for dir := path.Dir(name); ; dir = path.Dir(dir) {
		if app := path.Join(dir, "cdk.json"); p.head.has(app) || p.base.has(app) {
			return app
		} else if dir == "." {
			return ""
		}
	}
}
