package stacks

import (
	"bytes"
	"cmp"
	"path"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge/audit"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// This file finds the stacks whose template cannot be judged.

// whyUnread says why a side's template cannot be judged, or gives "".
func (p *planner) whyUnread(r *revision, s *Stack) string {
	switch d := r.document(s.Template); {
	case s.Declared.Remote != "":
		return "Its template comes from " + s.Declared.Remote + "."
	case s.Declared.Body != nil:
	case d.form == template.Pointer:
		return s.Template + " is a Git LFS pointer, not the file itself."
	case d.form == template.Rendered && (!template.IsPlain(d.data) || s.Origin == Found && !p.isListed(s.Template) || d.body != nil), s.Origin == Declared && path.Ext(s.Template) == ".py":
		return s.Template + " becomes a template only when a build renders it."
	}
	return ""
}

// isReadable reports whether a stack can be checked. If it is wanted, what cannot be is reported.
func (p *planner) isReadable(s pair, stack audit.Stack, wanted bool) bool {
	why := cmp.Or(p.whyUnread(p.head, s.head), p.whyUnread(p.base, s.base))
	isJoined := func(f audit.File) bool { return path.Base(f.Path) == fragments }
	switch own := s.own(); {
	case why != "":
	case !p.exists(s):
		why = "Its template, " + own.Template + ", is not in the repository."
	case own.Origin == Declared && !given(stack.Head.Template) && s.head.Template != s.base.Template && s.head.Template != "":
		why = "Its template is now " + s.head.Template + ", which is not in the repository."
	case own.Origin == Declared && !given(stack.Base.Template) && !s.added:
		why = "Its template was " + s.base.Template + ", which is not in the repository."
	case !given(stack.Head.Template) && p.newAddress(s.base.Template) != "":
		why = "It seems to take its template from " + p.newAddress(s.base.Template) + " now."
	case given(stack.Base.Template) && given(stack.Head.Template) && isJoined(stack.Base.Template) != isJoined(stack.Head.Template):
		why = s.base.Template + " seems to become " + s.head.Template + ", and only a script says how the fragments are joined."
	}
	if stack.Base.Template.Path == "" && stack.Head.Template.Path == "" {
		stack.Base.Template.Path = s.own().Pos.File
	}
	switch hidden, pos := firstDifference(s.base.Declared.Hidden, s.head.Declared.Hidden); {
	case !wanted:
	case why != "":
		if pos = s.own().Pos; !p.declarationDiffers(s) || s.own().Origin != Declared {
			pos = template.Pos{File: cmp.Or(stack.Head.Template.Parsed.Get("Resources"), &template.Node{}).Pos.File}
		}
		verb := map[bool]string{false: " changes", true: " is removed"}[p.newAddress(s.base.Template) == "" && s.head.Declared.Remote == "" && !p.head.has(s.head.Template) && (s.dropped || s.head.Origin != Declared)]
		p.gapOf(stack, pos, "The stack "+stack.Name+verb+", and what that does is not known", why, "Review it in a change set. "+giveFolders)
	case hidden != "" && !s.added && !s.dropped:
		p.gapOf(stack, cmp.Or(pos, s.head.Pos), "The stack "+stack.Name+" changes in a part that only "+s.head.Declared.Tool.Name+" can expand", "The change is in "+hidden+".", giveFolders)
	}
	return why == ""
}

// newAddress finds a URL that the change writes in place of a removed template's path, in the file of a tool that is not read.
func (p *planner) newAddress(name string) string {
	if name == "" || p.head.has(name) {
		return ""
	}
	ending := "/" + path.Base(name)
	for _, file := range p.changed {
		if !isDocument(file) && path.Ext(file) != ".sh" || !p.head.has(file) || !bytes.Contains(p.base.document(file).data, []byte(path.Base(name))) {
			continue
		}
		for word := range strings.FieldsFuncSeq(string(p.head.document(file).data), func(r rune) bool { return r <= ' ' || r == '"' || r == '\'' }) {
			if strings.Contains(word, "://") && strings.HasSuffix(word, ending) && !bytes.Contains(p.base.document(file).data, []byte(word)) {
				return word
			}
		}
	}
	return ""
}

// firstDifference gives the first key at which two maps differ, and its place in the second.
func firstDifference(old, now *template.Node) (key string, pos template.Pos) {
	for _, f := range slices.Concat(now.Entries(), old.Entries()) {
		if !template.Equal(old.Get(f.Key), now.Get(f.Key)) {
			if now.Get(f.Key) != nil {
				pos = f.Value.Pos
			}
			return f.Key, pos
		}
	}
	return "", pos
}
