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

// subject is what a path starts from, on each side. The zero subject takes no blame.
type subject struct {
	old, now   *template.Node
	base, head *resolve.Template
}

func subjectOf(change *Change) subject {
	return subject{change.Base.Node, change.Head.Node, change.Base.Template, change.Head.Template}
}

func rootsOf(base, head *resolve.Template) subject {
	return subject{old: base.Root, now: head.Root, base: base, head: head}
}

func (c *Comparison) cause(about subject, path []string, old, now *value.Value) *Cause {
	cause := &Cause{Path: path, Old: old, New: now}
	if about.now != nil {
		c.place(cause, c.blame(about, path, old, now))
	}
	return cause
}

func (c *Comparison) place(cause *Cause, pos template.Pos) {
	if c.defaults == nil {
		c.defaults = map[template.Pos]string{}
		if root := c.head.Template(""); root != nil {
			for _, f := range root.Root.Get("Parameters").Entries() {
				if n := f.Value.Get("Default"); n != nil && root.Parameters[f.Key].Has(value.FromDefault) {
					c.defaults[n.Pos] = f.Key
				}
			}
		}
	}
	cause.Pos, cause.Default = pos, c.defaults[pos]
}

// Blame gives the line of the head that changed what lies at a path of a resource that both sides have.
func (c *Comparison) Blame(change *Change, path ...string) template.Pos {
	return c.blame(subjectOf(change), path, nil, nil)
}

// BlameOutput is like Blame, for an output of a template that both sides have.
func (c *Comparison) BlameOutput(base, head *resolve.Template, path ...string) template.Pos {
	return c.blame(rootsOf(base, head), append([]string{"Outputs"}, path...), nil, nil)
}

// Why gives the first cause of a difference in an output's value, or nil.
func (c *Comparison) Why(base, head *resolve.Template, output string, old, now *value.Value, when outcome.Set) *Cause {
	if found := c.diff(rootsOf(base, head), old, now, when, "Outputs", output, "Value"); len(found) > 0 {
		return found[0].cause
	}
	return nil
}

// blame looks for the edit where the new text was written, then in the
// expression at the path, then in what that expression reads.
func (c *Comparison) blame(about subject, path []string, old, now *value.Value) template.Pos {
	if old != nil && now.IsText() {
		for _, origin := range now.Origins() {
			if pos, ok := c.edits()[origin]; ok {
				return pos
			}
		}
	}
	before, after, near := about.old, about.now, about.now.Pos
	for _, step := range path {
		a, b := c.child(before, step), c.child(after, step)
		if name, _ := after.Call(); name != "" || a == nil && b == nil || before.Kind != after.Kind {
			break
		}
		if b == nil && after.Kind == template.Map {
			return known(c.survivor(before, after, step), near)
		} else if b == nil {
			break
		} else if near = known(b.Pos, near); a == nil {
			return near
		}
		before, after = a, b
	}
	if pos, ok := c.FirstEdit(before, after); ok {
		return known(pos, near)
	}
	return known(c.editRead(about, after), near)
}

func known(pos, otherwise template.Pos) template.Pos {
	if pos.Line == 0 {
		return otherwise
	}
	return pos
}

func (c *Comparison) child(n *template.Node, step string) *template.Node {
	if !n.Is(template.List) {
		return c.entry(n, step)
	}
	if i, err := strconv.Atoi(strings.Trim(step, "[]")); err == nil && i >= 0 && i < len(n.Items) {
		return n.Items[i]
	}
	return nil
}

// sectionKey is an entry of Conditions or Mappings, in the head's use of a template.
type sectionKey struct {
	head          *resolve.Template
	section, name string
}

// sectionEdit finds an edit in a condition or a mapping, or in what it reads. It gives the zero Pos for none.
func (c *Comparison) sectionEdit(about subject, section, name string) template.Pos {
	key := sectionKey{about.head, section, name}
	pos, known := c.sectionEdits[key]
	if now := c.entry(about.head.Root.Get(section), name); now != nil && !known {
		c.sectionEdits[key] = pos // in case it reads itself
		var found bool
		if pos, found = c.FirstEdit(c.entry(about.base.Root.Get(section), name), now); !found {
			pos = c.editRead(about, now)
		}
		c.sectionEdits[key] = pos
	}
	return pos
}

// editRead finds an edit in the parameters, conditions and mappings that an unchanged expression reads, or gives the zero Pos.
func (c *Comparison) editRead(about subject, n *template.Node) template.Pos {
	var pos template.Pos
	var found bool
	parameter := func(name string) {
		if !found {
			pos, found = c.parameterEdit(about, name)
		}
	}
	section := func(section, name string) {
		if !found {
			pos = c.sectionEdit(about, section, name)
			found = pos != template.Pos{}
		}
	}
	for _, name := range resolve.ConditionsIn(n) {
		if about.base.Conditions[name.Text] != about.head.Conditions[name.Text] {
			section("Conditions", name.Text)
		}
	}
	var mappings []string
	n.Walk(func(n *template.Node) bool {
		switch name, arg := n.Call(); {
		case name == "Ref":
			parameter(arg.Text)
		case name == "Fn::FindInMap" && len(arg.Items) > 0:
			mappings = append(mappings, arg.Items[0].Text)
		case name == "Fn::Sub":
			text, _ := template.SubParts(arg)
			for piece, isName := range template.SubPieces(text.Str()) {
				if isName {
					parameter(piece)
				}
			}
		}
		return !found
	})
	for _, name := range mappings {
		section("Mappings", name)
	}
	return pos
}

func (c *Comparison) parameterEdit(about subject, name string) (template.Pos, bool) {
	old, now := about.base.Parameters[name], about.head.Parameters[name]
	if now == nil || old.Same(now) {
		return template.Pos{}, false
	}
	if owner, was := about.head.Owner, about.base.Owner; owner != nil && was != nil {
		if pos, ok := c.FirstEdit(about.base.Root.Get("Parameters", name, "Default"), about.head.Root.Get("Parameters", name, "Default")); ok {
			return pos, true
		}
		return c.blame(subjectOf(&Change{Base: was, Head: owner}), []string{"Properties", "Parameters", name}, nil, nil), true
	}
	return cmp.Or(append(now.Origins(), now.Pos)...), true
}

// existenceCause explains why a resource comes or goes.
func (c *Comparison) existenceCause(change *Change, action Action, when outcome.Set) *Cause {
	r := change.Resource()
	for _, e := range c.ownerEffects(r) {
		reached := e.Action == Modify && len(e.Cause.Path) > 1 && e.Cause.Path[1] == "StackInstancesGroup" && change.Base != nil && change.Head != nil &&
			template.Equal(change.Base.Node.Get("Condition"), change.Head.Node.Get("Condition"))
		if (e.Action == action || reached) && c.al.And(when, e.When) != outcome.Never {
			return newLink(r.Template.Owner.ID, e.Action, "", e.Cause).follows()
		}
	}
	cause := &Cause{}
	switch {
	case change.Base == nil:
		cause.Pos = r.Node.Pos
	case change.Head == nil:
		c.place(cause, c.removal(r))
	default:
		cause.Path = []string{"Condition"}
		about := subjectOf(change)
		pos := c.blame(about, cause.Path, nil, nil)
		if name := about.now.Get("Condition"); name != nil && template.Equal(name, about.old.Get("Condition")) {
			pos = known(c.editRead(about, template.NewCall(pos, "Condition", name)), pos)
		}
		c.place(cause, pos)
	}
	return cause
}

// removal gives the line of the head nearest to where a resource was, or the edit that stops it being generated.
func (c *Comparison) removal(r *resolve.Resource) template.Pos {
	base, head := r.Template, c.head.Template(r.Template.Prefix)
	if head == nil {
		return r.Node.Pos
	}
	key := cmp.Or(base.Sources[r.Name()], r.Name())
	before, after := base.Authored.Get("Resources"), head.Authored.Get("Resources")
	now := c.entry(after, key)
	if now == nil {
		if after == nil {
			return head.Root.Pos
		}
		if pos := c.survivor(before, after, key); pos.File == head.File.Name || pos.File == r.Node.Pos.File {
			return pos
		}
		return r.Node.Pos // its neighbour is in another fragment
	}
	for _, pair := range [][2]*template.Node{{c.entry(before, key), now}, {base.Authored.Get("Globals"), head.Authored.Get("Globals")}} {
		if pos, ok := c.FirstEdit(pair[0], pair[1]); ok {
			return pos
		}
	}
	return known(c.editRead(subject{base: base, head: head}, now), now.Pos)
}
