package config

import (
	"reflect"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// This file adds entries to a configuration. It edits the text, since a YAML encoder would drop blank lines, move
// comments and change quotes. The result is read again, so a layout that misleads it is an error and never harm.

const byteOrderMark = "\uFEFF"

// Append adds items to the end of the list under a key, in the style of those that are there.
// It adds the key if there is none, and keeps everything else as it is written.
func Append(file string, data []byte, key string, items []Item) ([]byte, error) {
	// This reader has limits, so it goes first.
	if _, err := template.Parse(file, data); err != nil {
		return nil, err
	}
	text, hasMark := strings.CutPrefix(string(data), byteOrderMark)
	var parsed yaml.Node
	if err := yaml.Unmarshal([]byte(text), &parsed); err != nil {
		return nil, template.FileError(file, err)
	}
	edited := newDocument(text).withItems(&parsed, key, items)
	if !addsOnly(text, edited, key, items) {
		pos := template.Pos{File: file}
		return nil, template.Errorf(pos, "cannot add to %s as it is laid out; write it as a plain list", key)
	}
	if hasMark {
		edited = byteOrderMark + edited
	}
	return []byte(edited), nil
}

// addsOnly reports whether an edit adds the items under a key, and changes no other value.
func addsOnly(before, after, key string, items []Item) bool {
	var want, got map[string]any
	var added []any
	if yaml.Unmarshal([]byte(before), &want) != nil || yaml.Unmarshal([]byte(after), &got) != nil {
		return false
	}
	if yaml.Unmarshal([]byte("["+inline(items)+"]"), &added) != nil {
		return false
	}
	if want == nil {
		want = map[string]any{}
	}
	list, _ := want[key].([]any)
	want[key] = append(list, added...)
	return reflect.DeepEqual(want, got)
}

// document is the text of a configuration. Its lines keep their endings, and are numbered from 1.
type document struct {
	text, newline string
	lines         []string
}

func newDocument(text string) document {
	d := document{text: text, newline: "\n", lines: strings.SplitAfter(text, "\n")}
	if strings.HasSuffix(d.lines[0], "\r\n") {
		d.newline = "\r\n"
	}
	return d
}

func (d document) withItems(parsed *yaml.Node, key string, items []Item) string {
	root := &yaml.Node{Column: 1}
	if len(parsed.Content) > 0 && parsed.Content[0].Kind == yaml.MappingNode {
		root = parsed.Content[0]
	}
	for i := 0; i < len(root.Content); i += 2 {
		if root.Content[i].Value != key {
			continue
		}
		list := root.Content[i+1]
		switch {
		case isFlow(list):
			return d.extendFlowList(list, items)
		case list.Kind == yaml.SequenceNode:
			return d.extendBlockList(list, d.lastLineOfValue(root, i), items)
		case isFlow(root):
			return d.replace(list, "["+inline(items)+"]")
		}
		withoutNull := newDocument(d.replace(list, ""))
		return withoutNull.insertLines(list.Line, dashed(indentOf(root)+"  ", items))
	}
	if isFlow(root) {
		return d.extendFlowMap(root, key+": ["+inline(items)+"]")
	}
	lines := append([]string{indentOf(root) + key + ":"}, dashed(indentOf(root)+"  ", items)...)
	return d.insertLines(d.lastLine(), lines)
}

// extendBlockList adds to a list that ends at or before some line. Comments that follow it stay with the next key.
func (d document) extendBlockList(list *yaml.Node, end int, items []Item) string {
	last := list.Content[len(list.Content)-1]
	dashLine := last.Line
	for dashLine > 1 && !strings.HasPrefix(strings.TrimSpace(d.line(dashLine)), "-") {
		dashLine--
	}
	indent := leadingSpaces(d.line(dashLine))
	for end > last.Line && isBetweenKeys(d.line(end), indent) {
		end--
	}
	if isFlow(last) {
		return d.insertLines(end, dashed(indent, items))
	}
	var lines []string
	for _, item := range items {
		lines = append(lines, indent+"- "+item[0])
		for _, field := range item[1:] {
			lines = append(lines, indent+"  "+field)
		}
	}
	return d.insertLines(end, lines)
}

// isBetweenKeys reports whether a line is blank, or is a comment that is not inside an item of a list at some indent.
func isBetweenKeys(line, indent string) bool {
	content := strings.TrimSpace(line)
	return content == "" || content[0] == '#' && len(leadingSpaces(line)) <= len(indent)
}

func (d document) extendFlowList(list *yaml.Node, items []Item) string {
	if len(list.Content) == 0 {
		return d.insert(d.closing(list, "]"), inline(items))
	}
	last := list.Content[len(list.Content)-1]
	end := min(d.closing(last, "}")+1, len(d.text))
	restOfLine, _, _ := strings.Cut(d.text[end:], "\n")
	restOfLine, _, _ = strings.Cut(restOfLine, "#")
	if strings.Contains(restOfLine, "]") {
		return d.insert(end, ", "+inline(items))
	}
	// The list has a line for each item. A comment after the last one stays beside it.
	if !strings.Contains(restOfLine, ",") {
		d = newDocument(d.insert(end, ","))
	}
	var lines []string
	for _, item := range items {
		lines = append(lines, indentOf(last)+item.String()+",")
	}
	return d.insertLines(strings.Count(d.text[:end], "\n")+1, lines)
}

func (d document) extendFlowMap(root *yaml.Node, field string) string {
	end := d.closing(root, "}")
	needsComma := len(root.Content) > 0 && !strings.HasSuffix(strings.TrimSpace(d.text[:end]), ",")
	if needsComma {
		field = ", " + field
	}
	return d.insert(end, field)
}

// closing gives the offset of the bracket that ends a flow collection: the first up to which its text is valid.
// It gives the end of the text if there is none.
func (d document) closing(n *yaml.Node, bracket string) int {
	// Each try parses the collection again.
	const maxTries = 1000
	start := d.offset(n)
	end := start
	for range maxTries {
		distance := strings.Index(d.text[end:], bracket)
		if distance < 0 {
			break
		}
		end += distance + 1
		if yaml.Unmarshal([]byte(d.text[start:end]), &yaml.Node{}) == nil {
			return end - 1
		}
	}
	return len(d.text)
}

// lastLineOfValue gives the line before the key that follows the one at some index of a map.
func (d document) lastLineOfValue(root *yaml.Node, index int) int {
	if index+2 < len(root.Content) {
		return root.Content[index+2].Line - 1
	}
	return d.lastLine()
}

// lastLine gives the last line before the mark that ends the document, or else the last of all.
func (d document) lastLine() int {
	for i, line := range d.lines {
		if strings.HasPrefix(line, "...") {
			return i
		}
	}
	return len(d.lines)
}

func (d document) line(number int) string {
	return d.lines[min(number, len(d.lines))-1]
}

// lineEnd gives the offset after a line and its ending.
func (d document) lineEnd(number int) int {
	return len(strings.Join(d.lines[:min(number, len(d.lines))], ""))
}

// offset gives where a node starts. Its column counts characters.
func (d document) offset(n *yaml.Node) int {
	offset := d.lineEnd(n.Line - 1)
	for range n.Column - 1 {
		_, size := utf8.DecodeRuneInString(d.text[offset:])
		offset += size
	}
	return offset
}

func (d document) insert(offset int, text string) string {
	return d.text[:offset] + text + d.text[offset:]
}

// replace puts text in the place of a plain scalar.
func (d document) replace(scalar *yaml.Node, text string) string {
	start := d.offset(scalar)
	return d.text[:start] + text + strings.TrimPrefix(d.text[start:], scalar.Value)
}

func (d document) insertLines(after int, lines []string) string {
	offset := d.lineEnd(after)
	text := strings.Join(lines, d.newline) + d.newline
	if offset > 0 && d.text[offset-1] != '\n' {
		text = d.newline + text
	}
	return d.insert(offset, text)
}

func isFlow(n *yaml.Node) bool { return n.Style&yaml.FlowStyle != 0 }

func indentOf(n *yaml.Node) string { return strings.Repeat(" ", n.Column-1) }

func leadingSpaces(line string) string { return line[:len(line)-len(strings.TrimLeft(line, " "))] }

// dashed gives items as the lines of a block list.
func dashed(indent string, items []Item) []string {
	var lines []string
	for _, item := range items {
		lines = append(lines, indent+"- "+item.String())
	}
	return lines
}

// inline gives items as the inside of a flow list.
func inline(items []Item) string {
	var texts []string
	for _, item := range items {
		texts = append(texts, item.String())
	}
	return strings.Join(texts, ", ")
}
