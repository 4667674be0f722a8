package sam

import (
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// redirect points references such as Function.Alias, or a layer's own name, at the generated resource.
func (t *translator) redirect(n *node) *node {
	if len(t.aliases)+len(t.connected) == 0 || n.Kind == template.Scalar {
		return n
	}
	n = n.Rebuild(t.redirect)
	a := at(n.Pos)
	switch name, arg := n.Call(); {
	case (name == "Ref" || name == "Fn::GetAtt") && arg.Kind == template.Scalar:
		if renamed := t.rename(arg.Text); renamed != arg.Text {
			return a.call(name, a.text(renamed))
		}
	case name == "Fn::GetAtt" && len(arg.Items) == 2 && arg.Items[1].Kind == template.Scalar:
		dotted := arg.Items[0].Text + "." + arg.Items[1].Text
		if renamed := t.rename(dotted); renamed != dotted {
			return a.call(name, a.text(renamed))
		}
	case name == "Fn::Sub":
		return rewriteSub(n, func(name string) string { return "${" + t.rename(name) + "}" })
	case n.Get("DependsOn") != nil && n.Get("Type") != nil:
		names := at(n.Get("DependsOn").Pos).list()
		for _, id := range n.Get("DependsOn").Each() {
			generated := t.connected[id.Text]
			if renamed := t.rename(id.Text); renamed != id.Text {
				generated = []string{renamed}
			} else if generated == nil {
				names.Items = append(names.Items, id)
			}
			for _, name := range generated {
				names.Items = append(names.Items, at(id.Pos).text(name))
			}
		}
		return n.With("DependsOn", names)
	}
	return n
}

// rewriteSub replaces each ${name} of an Fn::Sub, apart from its own variables.
func rewriteSub(n *node, replace func(name string) string) *node {
	text, variables := template.SubParts(n.Get("Fn::Sub"))
	var b strings.Builder
	changed := false
	for piece, isName := range template.SubPieces(text.Str()) {
		if name := piece; isName {
			if piece = "${" + name + "}"; variables.Get(name) == nil {
				replaced := replace(name)
				piece, changed = replaced, changed || replaced != piece
			}
		}
		b.WriteString(piece)
	}
	if !changed {
		return n
	}
	rewritten := *text
	rewritten.Text = b.String()
	if variables == nil {
		return at(n.Pos).call("Fn::Sub", &rewritten)
	}
	return at(n.Pos).call("Fn::Sub", at(n.Pos).list(&rewritten, variables))
}

// rename replaces the first one or two steps of a dotted name.
func (t *translator) rename(dotted string) string {
	steps := strings.SplitN(dotted, ".", 3)
	for n := min(len(steps), 2); n > 0; n-- {
		if id, ok := t.aliases[strings.Join(steps[:n], ".")]; ok {
			return strings.Join(append([]string{id}, steps[n:]...), ".")
		}
	}
	return dotted
}
