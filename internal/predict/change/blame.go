package change

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// This file finds the line of the head to blame for a difference. That may be far from the property that differs:
// a parameter's Default, a condition or a mapping.

// subject is what a path starts from, on each side: a resource as written, or a whole template.
// Differences in the zero subject get no line.
type subject struct {
	old, now   *template.Node
	base, head *resolve.Template
}

func subjectOf(change *Change) subject { return resourceSubject(change.Base, change.Head) }

func resourceSubject(old, now *resolve.Resource) subject {
	return subject{old: old.Node, now: now.Node, base: old.Template, head: now.Template}
}

func templateSubject(base, head *resolve.Template) subject {
	return subject{old: base.Root, now: head.Root, base: base, head: head}
}

// Blame gives the line of the head that changed what lies at a path of a resource that both sides have.
func (c *Comparison) Blame(change *Change, path ...string) template.Pos {
	return c.blamePath(subjectOf(change), path)
}

// BlameOutput is like Blame, for an output of a template that both sides have.
func (c *Comparison) BlameOutput(base, head *resolve.Template, path ...string) template.Pos {
	return c.blamePath(templateSubject(base, head), append([]string{"Outputs"}, path...))
}

// OutputCause gives the first cause of a difference in an output's value, or nil.
func (c *Comparison) OutputCause(base, head *resolve.Template, output string, old, now *value.Value, when outcome.Set) *Cause {
	differences := c.diff(templateSubject(base, head), old, now, when, "Outputs", output, "Value")
	if len(differences) == 0 {
		return nil
	}
	return differences[0].cause
}

// newCause makes the cause of a difference between two values at a path, and finds its line.
func (c *Comparison) newCause(about subject, path []string, old, now *value.Value) *Cause {
	cause := &Cause{Path: path, Old: old, New: now}
	if about.now == nil {
		return cause
	}
	pos, found := c.editInText(old, now)
	if !found {
		pos = c.blamePath(about, path)
	}
	c.setPos(cause, pos)
	return cause
}

// setPos gives a cause its line, and names the parameter if the line is that of a Default.
func (c *Comparison) setPos(cause *Cause, pos template.Pos) {
	cause.Pos = pos
	cause.Default = c.defaultsInUse()[pos]
}

// defaultsInUse names, by the position of its Default, each parameter of the root template that takes that Default.
func (c *Comparison) defaultsInUse() map[template.Pos]string {
	if c.defaults != nil {
		return c.defaults
	}
	c.defaults = map[template.Pos]string{}
	root := c.head.Template("")
	if root == nil {
		return c.defaults
	}
	for _, parameter := range root.Root.Get("Parameters").Entries() {
		written := parameter.Value.Get("Default")
		if written != nil && root.Parameters[parameter.Key].Has(value.FromDefault) {
			c.defaults[written.Pos] = parameter.Key
		}
	}
	return c.defaults
}

// editInText looks for an edit among the scalars that new text is made of, wherever they were written.
// If there was no old value, the edit is rather the line that adds the property, so it finds nothing.
func (c *Comparison) editInText(old, now *value.Value) (template.Pos, bool) {
	if old == nil || !now.IsText() {
		return template.Pos{}, false
	}
	for _, origin := range now.Origins() {
		if pos, ok := c.editedNodes()[origin]; ok {
			return pos, true
		}
	}
	return template.Pos{}, false
}

// blamePath follows a path through both sides as they are written, as far as they have the same shape.
// It blames a key that is added or removed on the way, or else the first edit in the expression at which it stops,
// or else an edit in what that expression reads. With none of those, it gives the last line that it passed.
func (c *Comparison) blamePath(about subject, path []string) template.Pos {
	old := about.old
	now := about.now
	nearest := now.Pos
	for _, step := range path {
		oldChild := c.child(old, step)
		newChild := c.child(now, step)
		isOnNeitherSide := oldChild == nil && newChild == nil
		if isCall(now) || isOnNeitherSide || old.Kind != now.Kind {
			break
		}
		if newChild == nil && now.Kind == template.Map { // The key was removed.
			return posOr(c.nearestEntry(old, now, step), nearest)
		}
		if newChild == nil { // The list became shorter.
			break
		}
		nearest = posOr(newChild.Pos, nearest)
		if oldChild == nil { // The key or item was added.
			return nearest
		}
		old = oldChild
		now = newChild
	}
	if pos, ok := c.FirstEdit(old, now); ok {
		return posOr(pos, nearest)
	}
	return posOr(c.editInInputs(about, now), nearest)
}

func isCall(n *template.Node) bool {
	name, _ := n.Call()
	return name != ""
}

// posOr gives pos if its line is known, and otherwise the fallback.
func posOr(pos, fallback template.Pos) template.Pos {
	if pos.Line == 0 {
		return fallback
	}
	return pos
}

// child takes one step of a path, which is a key or an index such as "[2]". It gives nil if nothing is there.
func (c *Comparison) child(n *template.Node, step string) *template.Node {
	if !n.Is(template.List) {
		return c.entry(n, step)
	}
	i, err := strconv.Atoi(strings.Trim(step, "[]"))
	if err != nil || i < 0 || i >= len(n.Items) {
		return nil
	}
	return n.Items[i]
}

// editInInputs finds an edit in what an unchanged expression reads: its conditions, then its parameters, then its
// mappings. It gives the zero Pos if there is none.
func (c *Comparison) editInInputs(about subject, expression *template.Node) template.Pos {
	for _, name := range resolve.ConditionsIn(expression) {
		meansTheSame := about.base.Conditions[name.Text] == about.head.Conditions[name.Text]
		if meansTheSame {
			continue
		}
		if pos := c.editInSection(about, "Conditions", name.Text); pos != (template.Pos{}) {
			return pos
		}
	}
	if pos, changed := c.editInParameters(about, expression); changed {
		return pos
	}
	for _, name := range mappingsIn(expression) {
		if pos := c.editInSection(about, "Mappings", name); pos != (template.Pos{}) {
			return pos
		}
	}
	return template.Pos{}
}

// mappingsIn lists the mappings that an expression's Fn::FindInMap calls name.
func mappingsIn(expression *template.Node) []string {
	var names []string
	expression.Walk(func(n *template.Node) bool {
		function, argument := n.Call()
		if function == "Fn::FindInMap" && len(argument.Items) > 0 {
			names = append(names, argument.Items[0].Text)
		}
		return true
	})
	return names
}

// sectionKey is an entry of Conditions or Mappings, in the head's use of a template.
type sectionKey struct {
	head          *resolve.Template
	section, name string
}

// editInSection finds an edit in a condition or a mapping, or in what it reads. It gives the zero Pos for none.
func (c *Comparison) editInSection(about subject, section, name string) template.Pos {
	key := sectionKey{head: about.head, section: section, name: name}
	if pos, ok := c.sectionEdits[key]; ok {
		return pos
	}
	now := c.entry(about.head.Root.Get(section), name)
	if now == nil {
		return template.Pos{}
	}
	c.sectionEdits[key] = template.Pos{} // This ends the search if the entry reads itself.
	old := c.entry(about.base.Root.Get(section), name)
	pos, found := c.FirstEdit(old, now)
	if !found {
		pos = c.editInInputs(about, now)
	}
	c.sectionEdits[key] = pos
	return pos
}

// editInParameters is editInParameter for the first parameter in an expression whose value changes.
func (c *Comparison) editInParameters(about subject, expression *template.Node) (pos template.Pos, changed bool) {
	expression.Walk(func(n *template.Node) bool {
		if !changed {
			pos, changed = c.editInCall(about, n)
		}
		return !changed
	})
	return pos, changed
}

// editInCall is editInParameter for the names that n reads, if n is a call of Ref or Fn::Sub.
func (c *Comparison) editInCall(about subject, n *template.Node) (pos template.Pos, changed bool) {
	function, argument := n.Call()
	switch function {
	case "Ref":
		return c.editInParameter(about, argument.Text)
	case "Fn::Sub":
		text, _ := template.SubParts(argument)
		for piece, isName := range template.SubPieces(text.Str()) {
			if !isName {
				continue
			}
			if pos, changed := c.editInParameter(about, piece); changed {
				return pos, true
			}
		}
	}
	return template.Pos{}, false
}

// editInParameter reports whether name is a parameter whose value changes, and gives the line that changes it.
func (c *Comparison) editInParameter(about subject, name string) (pos template.Pos, changed bool) {
	old := about.base.Parameters[name]
	now := about.head.Parameters[name]
	if now == nil || old.Same(now) {
		return template.Pos{}, false
	}
	isNested := about.base.Owner != nil && about.head.Owner != nil
	if !isNested {
		candidates := append(now.Origins(), now.Pos)
		return cmp.Or(candidates...), true
	}
	// A nested template's parameter takes its value from its Default, or from the parent.
	oldDefault := about.base.Root.Get("Parameters", name, "Default")
	newDefault := about.head.Root.Get("Parameters", name, "Default")
	if pos, ok := c.FirstEdit(oldDefault, newDefault); ok {
		return pos, true
	}
	owner := resourceSubject(about.base.Owner, about.head.Owner)
	return c.blamePath(owner, []string{"Properties", "Parameters", name}), true
}
