package tools

import (
	"cmp"
	"strings"
	"sync"

	"github.com/cfn-gate/cfn-gate/internal/read/limit"
	"github.com/cfn-gate/cfn-gate/internal/read/secret"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// This file reads the sources of variables. See lib/configuration/variables/sources of
// https://github.com/oss-serverless/serverless.

// variable resolves what stands between a variable's braces. It gives a null node, and never nil, for no value.
func (v *variables) variable(text string, pos template.Pos) *template.Node {
	v.depth++
	defer func() { v.depth-- }()
	if v.depth >= limit.VariableDepth {
		v.fail(template.Errorf(pos, "variables are nested deeper than the limit of %d", limit.VariableDepth))
	}
	if v.err != nil {
		return &template.Node{Pos: pos}
	}
	ref := parseReference(text)
	found := v.fromSource(ref, pos)
	if ref.fallback != "" {
		found = v.orElse(found, sync.OnceValue(func() *template.Node { return v.variable(ref.fallback, pos) }))
	}
	if c := v.choices[found]; c != nil && c.name == "" {
		c.name = ref.text
	}
	switch {
	case found != nil:
		return found
	case ref.source == "":
		return &template.Node{Pos: pos}
	}
	// The file may be written by a build, and the parameter may be given on the command line.
	return v.external(ref, pos)
}

// fromSource resolves one alternative. It gives nil if the source has no value.
func (v *variables) fromSource(ref reference, pos template.Pos) *template.Node {
	switch ref.source {
	case "":
		return v.literal(ref.text, pos)
	case "self":
		return v.fromSelf(ref.address, pos)
	case "file":
		return v.fromFile(ref, pos)
	case "param":
		return v.fromParams(ref, pos)
	case "env":
		return v.orExternal(v.fromDotenv(ref.address, pos), ref, pos)
	case "strToBool":
		return v.fromBoolean(ref, pos)
	}
	return v.fromDeployment(ref, pos)
}

func (v *variables) literal(text string, pos template.Pos) *template.Node {
	if text == "null" {
		return nil
	}
	return v.resolve(template.NewText(pos, unquoted(text)))
}

// fromSelf also knows the settings that the framework supplies, and the older spelling of the service's name.
func (v *variables) fromSelf(address string, pos template.Pos) *template.Node {
	switch address {
	case "service", "service.name":
		return v.serviceName()
	case "provider.stage":
		return cmp.Or(v.lookUp(v.root, address, pos), v.stageAt(pos))
	case "provider.region":
		return cmp.Or(v.lookUp(v.root, address, pos), v.regionAt(pos))
	}
	if inCustom, found := strings.CutPrefix(address, "custom."); found {
		key, _, _ := cutOutside(inCustom, '.')
		v.customRead[key] = template.NewText(pos, "true")
	}
	return v.lookUp(v.root, address, pos)
}

func (v *variables) serviceName() *template.Node {
	service := v.setting("service")
	if isPlainMap(service) && v.choices[service] == nil {
		return v.setting("service.name")
	}
	return service
}

// paramSections are the addresses of the parameters, as versions 3 and 4 have them, in order of precedence.
var paramSections = []string{
	"params.${sls:stage}", "stages.${sls:stage}.params", "params.default", "stages.default.params",
}

// fromParams takes the stage's own value, or else the default one.
func (v *variables) fromParams(ref reference, pos template.Pos) *template.Node {
	var found *template.Node
	for _, section := range paramSections {
		inSection := func() *template.Node { return v.lookUp(v.root, section+"."+ref.address, pos) }
		found = v.orElse(found, sync.OnceValue(inSection))
	}
	usesDashboard := v.root.Get("org") != nil && v.root.Get("app") != nil
	if usesDashboard {
		return v.orExternal(found, ref, pos)
	}
	return found
}

func (v *variables) fromBoolean(ref reference, pos template.Pos) *template.Node {
	argument := v.text(ref.argument, pos)
	switch strings.ToLower(strings.TrimSpace(argument.Text)) {
	case "true", "1":
		return template.NewText(pos, "true")
	case "false", "0":
		return template.NewText(pos, "false")
	}
	return argument
}

// fromDeployment reads what the command line, AWS or a plugin gives.
func (v *variables) fromDeployment(ref reference, pos template.Pos) *template.Node {
	switch ref.source + ":" + ref.address {
	case stageVariable:
		return v.stageAt(pos)
	case "opt:stage":
		v.noteOption("stage", ref)
		return v.stageAt(pos)
	case "opt:region":
		v.noteOption("region", ref)
		return v.regionAt(pos)
	case "aws:region":
		return v.regionAt(pos)
	case "aws:accountId":
		return v.ref("AWS::AccountId", pos)
	}
	return v.external(ref, pos)
}

func (v *variables) noteOption(name string, ref reference) {
	if v.options[name].fallback == "" {
		v.options[name] = ref
	}
}

// defaultOf gives the text that an option falls back on, such as the dev of ${opt:stage, 'dev'}, or "".
// It is for a service that has been filled in, since the fallback may name the very setting that holds it.
func (v *variables) defaultOf(option string) string {
	return v.fallbackOf(v.options[option], v.root.Pos).Str()
}

// fallbackOf fills in the fallback of a source that may have a value. It gives nil if there is none.
func (v *variables) fallbackOf(ref reference, pos template.Pos) *template.Node {
	if ref.fallback == "" {
		return nil
	}
	v.doubts++
	defer func() { v.doubts-- }()
	return v.fill(v.variable(ref.fallback, pos))
}

func (v *variables) regionAt(pos template.Pos) *template.Node {
	if v.region.Is(template.Scalar) {
		return template.NewText(pos, v.region.Text)
	}
	return v.ref("AWS::Region", pos)
}

func (v *variables) orExternal(found *template.Node, ref reference, pos template.Pos) *template.Node {
	return v.orElse(found, sync.OnceValue(func() *template.Node { return v.external(ref, pos) }))
}

// external gives the unknown for a source that is outside the repository. The fallback is part of its name, so that
// an edit of that shows, unless it may be a secret.
func (v *variables) external(ref reference, pos template.Pos) *template.Node {
	name := spelt(v.text(ref.text, pos))
	fallback := v.fallbackOf(ref, pos)
	switch {
	case fallback.Is(template.Null):
		return v.unknown(name, pos)
	case isCall(fallback):
		return v.unknown(name+", "+spelt(fallback), pos)
	case secret.IsName(ref.address), secret.HasForm(fallback.Text):
		return v.unknownFrom(name, []byte(fallback.Flat()), pos)
	}
	name += ", '" + fallback.Flat() + "'"
	if name == v.stageAlias {
		v.noteOption("stage", ref)
	}
	return v.unknown(name, pos)
}
