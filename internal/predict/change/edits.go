package change

import (
	"cmp"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// This file compares templates as written, to find the lines that an author edited.

// maxUnindexedEntries is the size of the largest map that is quicker to search than to index.
const maxUnindexedEntries = 16

// entry is Node.Get, through an index for the long maps that are searched many times.
func (c *Comparison) entry(n *template.Node, key string) *template.Node {
	if len(n.Entries()) <= maxUnindexedEntries {
		return n.Get(key)
	}
	if c.indexes[n] == nil {
		c.indexes[n] = n.Index()
	}
	found := c.indexes[n][key]
	if found.Is(template.Null) {
		return nil
	}
	return found
}

// FirstEdit gives the first place in now at which it differs from old.
func (c *Comparison) FirstEdit(old, now *template.Node) (pos template.Pos, found bool) {
	c.walkEdits(old, now, func(_ *template.Node, at template.Pos) bool {
		pos = at
		found = true
		return false
	})
	return pos, found
}

// LostEntry gives the line of the head nearest to the first key that a mapping loses.
func (c *Comparison) LostEntry(base, head *resolve.Template, mapping string) (template.Pos, bool) {
	old := c.entry(base.Authored.Get("Mappings"), mapping)
	now := c.entry(head.Authored.Get("Mappings"), mapping)
	return c.firstLostKey(old, now)
}

func (c *Comparison) firstLostKey(old, now *template.Node) (template.Pos, bool) {
	if !now.Is(template.Map) {
		return template.Pos{}, false
	}
	for _, field := range old.Entries() {
		kept := c.entry(now, field.Key)
		if kept == nil {
			return c.nearestEntry(old, now, field.Key), true
		}
		if pos, lost := c.firstLostKey(field.Value, kept); lost {
			return pos, true
		}
	}
	return template.Pos{}, false
}

// editedNodes has the position of each node that the head adds or changes, with the line to blame for it.
// The two are the same except in a block scalar, where the first line that differs is blamed.
func (c *Comparison) editedNodes() map[template.Pos]template.Pos {
	if c.edited != nil {
		return c.edited
	}
	c.edited = map[template.Pos]template.Pos{}
	for _, head := range c.head.Templates {
		if base := c.base.Template(head.Prefix); base != nil {
			c.walkEdits(base.Authored, head.Authored, c.markEdited)
		}
	}
	return c.edited
}

// markEdited is the editVisitor that adds a node, and all that is in it, to editedNodes.
func (c *Comparison) markEdited(edited *template.Node, at template.Pos) bool {
	edited.Walk(func(n *template.Node) bool {
		if n == edited {
			c.edited[n.Pos] = at
		} else {
			c.edited[n.Pos] = n.Pos
		}
		return true
	})
	return true
}

// editVisitor is given a node that is new or changed, or nil where something was removed, and the line of the edit.
// It returns false to stop the walk.
type editVisitor func(edited *template.Node, at template.Pos) (proceed bool)

// walkEdits visits each edit that turns old into now. It returns false if the visitor stopped it.
func (c *Comparison) walkEdits(old, now *template.Node, visit editVisitor) (proceed bool) {
	switch {
	case now == nil: // There is no line to blame.
		return true
	case now.Kind == template.Null && old.Is(template.Null):
		return true
	case now.Kind == template.Null:
		return visit(nil, now.Pos)
	case !old.Is(now.Kind):
		return visit(now, now.Pos)
	case now.Kind == template.List:
		return c.walkListEdits(old, now, visit)
	case now.Kind == template.Map:
		return c.walkMapEdits(old, now, visit)
	case old.Text == now.Text:
		return true
	default:
		return visit(now, firstEditedLine(old, now))
	}
}

// walkMapEdits visits the entries that are new or changed, and then those that were removed.
func (c *Comparison) walkMapEdits(old, now *template.Node, visit editVisitor) (proceed bool) {
	for _, field := range now.Fields {
		proceed = c.walkEdits(c.entry(old, field.Key), field.Value, visit)
		if !proceed {
			return false
		}
	}
	for _, field := range old.Fields {
		isRemoved := !field.Value.Is(template.Null) && c.entry(now, field.Key) == nil
		if !isRemoved {
			continue
		}
		proceed = visit(nil, c.nearestEntry(old, now, field.Key))
		if !proceed {
			return false
		}
	}
	return true
}

// walkListEdits compares items by position. If the length changes, it first passes over what both lists start and
// end with, so that an item inserted in the middle is one edit.
func (c *Comparison) walkListEdits(old, now *template.Node, visit editVisitor) (proceed bool) {
	var prefix, suffix int
	if len(old.Items) != len(now.Items) {
		prefix, suffix = commonEnds(old.Items, now.Items, template.Equal)
	}
	oldItems := old.Items[prefix : len(old.Items)-suffix]
	newItems := now.Items[prefix : len(now.Items)-suffix]
	for i, item := range newItems {
		var counterpart *template.Node
		if i < len(oldItems) {
			counterpart = oldItems[i]
		}
		proceed = c.walkEdits(counterpart, item, visit)
		if !proceed {
			return false
		}
	}
	if len(oldItems) <= len(newItems) {
		return true
	}
	// Items were removed. The line is that of the item after them, or else of the last item, or else of the list.
	if len(now.Items) == 0 {
		return visit(nil, now.Pos)
	}
	next := min(prefix+len(newItems), len(now.Items)-1)
	return visit(nil, now.Items[next].Pos)
}

// firstEditedLine gives the line at which a scalar first differs. Only a block scalar has more than one.
func firstEditedLine(old, now *template.Node) template.Pos {
	if !now.Block {
		return now.Pos
	}
	oldLines := strings.Split(old.Text, "\n")
	newLines := strings.Split(strings.TrimSuffix(now.Text, "\n"), "\n")
	last := min(len(oldLines), len(newLines)-1)
	same := 0
	for same < last && oldLines[same] == newLines[same] {
		same++
	}
	firstLine := now.Pos.Line + 1 // The text starts on the line after the "|".
	return template.Pos{File: now.Pos.File, Line: firstLine + int32(same)}
}

// nearestEntry gives the entry of now nearest to where old had a key that is gone: what took its
// place, or else the next that stayed, the one before, or the map itself.
func (c *Comparison) nearestEntry(old, now *template.Node, key string) template.Pos {
	if c.neighbours[old] == nil {
		c.neighbours[old] = neighboursOfRemoved(old, now)
	}
	return cmp.Or(c.neighbours[old][key], now.Pos)
}

// neighboursOfRemoved gives, for each key that old has and now lacks, the entry of now that comes after the last key
// that stayed before it.
func neighboursOfRemoved(old, now *template.Node) map[string]template.Pos {
	neighbours := map[string]template.Pos{}
	if len(now.Fields) == 0 {
		return neighbours
	}
	newIndex := make(map[string]int, len(now.Fields))
	for i, field := range now.Fields {
		newIndex[field.Key] = i
	}
	last := len(now.Fields) - 1
	next := 0
	for _, field := range old.Entries() {
		if i, stays := newIndex[field.Key]; stays {
			next = min(i+1, last)
			continue
		}
		neighbours[field.Key] = now.Fields[next].Value.Pos
	}
	return neighbours
}
