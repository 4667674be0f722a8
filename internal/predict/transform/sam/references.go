package sam

import (
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// redirect points the references under n, such as Function.Alias or a layer's own name, at the generated resources.
func (t *translator) redirect(n *node) *node {
	nothingIsRenamed := len(t.aliases) == 0 && len(t.connectorResources) == 0
	if nothingIsRenamed || n.Is(template.Scalar) {
		return n
	}
	n = n.Rebuild(t.redirect)
	name, _ := n.Call()
	switch name {
	case "Ref", "Fn::GetAtt":
		return t.redirectReference(n)
	case "Fn::Sub":
		return rewriteSub(n, func(name string) string { return "${" + t.rename(name) + "}" })
	}
	if n.Get("DependsOn") != nil && n.Get("Type") != nil {
		return n.With("DependsOn", t.redirectDependsOn(n.Get("DependsOn")))
	}
	return n
}

// redirectReference redirects a Ref or an Fn::GetAtt.
func (t *translator) redirectReference(n *node) *node {
	name, arg := n.Call()
	isAttributePair := name == "Fn::GetAtt" && len(arg.Items) == 2 && arg.Items[1].Is(template.Scalar)
	var dotted string
	switch {
	case arg.Is(template.Scalar):
		dotted = arg.Text
	case isAttributePair:
		dotted = arg.Items[0].Text + "." + arg.Items[1].Text
	default:
		return n
	}
	renamed := t.rename(dotted)
	if renamed == dotted {
		return n
	}
	a := at(n)
	return a.Call(name, a.Text(renamed))
}

// redirectDependsOn replaces a layer by its generated ID, and a connector by all the resources that it became.
func (t *translator) redirectDependsOn(dependsOn *node) *node {
	list := at(dependsOn).List()
	for _, id := range dependsOn.Each() {
		renamed := t.rename(id.Text)
		generated := t.connectorResources[id.Text]
		switch {
		case renamed != id.Text:
			list.Items = append(list.Items, at(id).Text(renamed))
		case generated != nil:
			list.Items = append(list.Items, at(id).Texts(generated...).Items...)
		default:
			list.Items = append(list.Items, id)
		}
	}
	return list
}

// rename replaces an alias at the start of a dotted name. An alias has one step, as a layer's name does, or two:
// Function.Version.Version becomes FunctionVersion1a2b3c4d5e.Version.
func (t *translator) rename(dotted string) string {
	const maxAliasSteps = 2
	steps := strings.SplitN(dotted, ".", maxAliasSteps+1)
	for count := min(len(steps), maxAliasSteps); count > 0; count-- {
		alias := strings.Join(steps[:count], ".")
		if id, ok := t.aliases[alias]; ok {
			return id + strings.TrimPrefix(dotted, alias)
		}
	}
	return dotted
}

// rewriteSub puts what replace gives in place of each ${name} of an Fn::Sub, apart from the call's own variables.
func rewriteSub(n *node, replace func(name string) string) *node {
	text, variables := template.SubParts(n.Get("Fn::Sub"))
	var b strings.Builder
	changed := false
	for piece, isName := range template.SubPieces(text.Str()) {
		if !isName {
			b.WriteString(piece)
			continue
		}
		original := "${" + piece + "}"
		replacement := original
		if variables.Get(piece) == nil {
			replacement = replace(piece)
		}
		if replacement != original {
			changed = true
		}
		b.WriteString(replacement)
	}
	if !changed {
		return n
	}

	rewritten := *text
	rewritten.Text = b.String()
	a := at(n)
	if variables == nil {
		return a.Call("Fn::Sub", &rewritten)
	}
	return a.Call("Fn::Sub", a.List(&rewritten, variables))
}
