package sam

import (
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// redirect points references such as Function.Alias, or a layer's own name, at the generated resource.
func (t *translator) redirect(n *node) *node {
	if len(t.aliases) == 0 || n.Kind == template.Scalar {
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
		return t.redirectSub(n, arg)
	case n.Get("DependsOn") != nil && n.Get("Type") != nil:
		names := at(n.Get("DependsOn").Pos).list()
		for _, id := range n.Get("DependsOn").Each() {
			if renamed := t.rename(id.Text); renamed != id.Text {
				id = at(id.Pos).text(renamed)
			}
			names.Items = append(names.Items, id)
		}
		return n.With("DependsOn", names)
	}
	return n
}

func (t *translator) redirectSub(n, arg *node) *node {
	text, variables := template.SubParts(arg)
	var b strings.Builder
	changed := false
	for piece, isName := range template.SubPieces(text.Str()) {
		if isName && variables.Get(piece) == nil {
			renamed := t.rename(piece)
			piece, changed = renamed, changed || renamed != piece
		}
		if isName {
			piece = "${" + piece + "}"
		}
		b.WriteString(piece)
	}
	if !changed {
		return n
	}
	renamed := *text
	renamed.Text = b.String()
	return at(n.Pos).call("Fn::Sub", at(n.Pos).list(&renamed, variables))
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
