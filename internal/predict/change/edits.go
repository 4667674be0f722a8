package change

import (
	"cmp"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// This file compares templates as written, to find the lines that an author edited.

// entry is Node.Get, through an index for the long maps that are searched many times.
func (c *Comparison) entry(n *template.Node, key string) *template.Node {
	const short = 16
	if len(n.Entries()) <= short {
		return n.Get(key)
	}
	if c.indexes[n] == nil {
		c.indexes[n] = n.Index()
	}
	if found := c.indexes[n][key]; !found.Is(template.Null) {
		return found
	}
	return nil
}

// FirstEdit gives the first place in now at which it differs from old.
func (c *Comparison) FirstEdit(old, now *template.Node) (pos template.Pos, found bool) {
	c.walkEdits(old, now, func(_ *template.Node, at template.Pos) bool {
		pos, found = at, true
		return false
	})
	return pos, found
}

// LostEntry gives the line of the head nearest to the first key that a mapping loses.
func (c *Comparison) LostEntry(base, head *resolve.Template, mapping string) (template.Pos, bool) {
	return c.lostKey(c.entry(base.Authored.Get("Mappings"), mapping), c.entry(head.Authored.Get("Mappings"), mapping))
}

func (c *Comparison) lostKey(old, now *template.Node) (template.Pos, bool) {
	if !now.Is(template.Map) {
		return template.Pos{}, false
	}
	for _, f := range old.Entries() {
		if kept := c.entry(now, f.Key); kept == nil {
			return c.survivor(old, now, f.Key), true
		} else if pos, lost := c.lostKey(f.Value, kept); lost {
			return pos, true
		}
	}
	return template.Pos{}, false
}

// edits maps the position of each scalar that the head adds or changes to the line of its first change.
func (c *Comparison) edits() map[template.Pos]template.Pos {
	if c.edited != nil {
		return c.edited
	}
	c.edited = map[template.Pos]template.Pos{}
	for _, head := range c.head.Templates {
		base := c.base.Template(head.Prefix)
		if base == nil {
			continue
		}
		c.walkEdits(base.Authored, head.Authored, func(n *template.Node, at template.Pos) bool {
			n.Walk(func(inner *template.Node) bool {
				if inner == n {
					c.edited[inner.Pos] = at
				} else {
					c.edited[inner.Pos] = inner.Pos
				}
				return true
			})
			return true
		})
	}
	return c.edited
}

// walkEdits calls visit for each node of now that is new or changed, and with
// nil where something was removed, until visit returns false.
func (c *Comparison) walkEdits(old, now *template.Node, visit func(*template.Node, template.Pos) bool) bool {
	switch {
	case now.Is(template.Null):
		return old.Is(template.Null) || now == nil || visit(nil, now.Pos)
	case !old.Is(now.Kind):
		return visit(now, now.Pos)
	case now.Kind == template.Scalar:
		return old.Text == now.Text || visit(now, firstEditedLine(old, now))
	case now.Kind == template.List:
		return c.walkListEdits(old, now, visit)
	}
	for _, f := range now.Fields {
		if !c.walkEdits(c.entry(old, f.Key), f.Value, visit) {
			return false
		}
	}
	for _, f := range old.Fields {
		if !f.Value.Is(template.Null) && c.entry(now, f.Key) == nil && !visit(nil, c.survivor(old, now, f.Key)) {
			return false
		}
	}
	return true
}

func (c *Comparison) walkListEdits(old, now *template.Node, visit func(*template.Node, template.Pos) bool) bool {
	before, after, start := old.Items, now.Items, 0
	if len(before) != len(after) {
		for ; len(before) > 0 && len(after) > 0 && template.Equal(before[0], after[0]); start++ {
			before, after = before[1:], after[1:]
		}
		for len(before) > 0 && len(after) > 0 && template.Equal(before[len(before)-1], after[len(after)-1]) {
			before, after = before[:len(before)-1], after[:len(after)-1]
		}
	}
	for i, item := range after {
		var counterpart *template.Node
		if i < len(before) {
			counterpart = before[i]
		}
		if !c.walkEdits(counterpart, item, visit) {
			return false
		}
	}
	if len(before) <= len(after) {
		return true
	} else if len(now.Items) == 0 {
		return visit(nil, now.Pos)
	}
	return visit(nil, now.Items[min(start+len(after), len(now.Items)-1)].Pos)
}

func firstEditedLine(old, now *template.Node) template.Pos {
	if !now.Block {
		return now.Pos
	}
	before, after := strings.Split(old.Text, "\n"), strings.Split(strings.TrimSuffix(now.Text, "\n"), "\n")
	line := 0
	for line < len(before) && line < len(after)-1 && before[line] == after[line] {
		line++
	}
	return template.Pos{File: now.Pos.File, Line: now.Pos.Line + 1 + int32(line)}
}

// survivor gives the entry of now nearest to where old had key: what took its
// place, or else the next that stayed, the one before, or the map itself.
func (c *Comparison) survivor(old, now *template.Node, key string) template.Pos {
	if c.survivors[old] == nil {
		c.survivors[old] = c.findSurvivors(old, now)
	}
	return cmp.Or(c.survivors[old][key], now.Pos)
}

func (c *Comparison) findSurvivors(old, now *template.Node) map[string]template.Pos {
	order := make(map[string]int, len(now.Fields))
	for i, f := range now.Fields {
		order[f.Key] = i
	}
	survivors, next := map[string]template.Pos{}, 0
	for _, f := range old.Entries() {
		if i, stays := order[f.Key]; stays {
			next = i + 1
		} else if len(now.Fields) > 0 {
			survivors[f.Key] = now.Fields[min(next, len(now.Fields)-1)].Value.Pos
		}
	}
	return survivors
}
