package template

import (
	"bytes"
	"path"
	"regexp"
	"slices"
	"strings"
	"sync"
)

// Form is what a file is to CloudFormation.
type Form uint8

// The forms of a file.
const (
	Other Form = iota
	// Whole is meant as a template, even if it does not parse.
	Whole
	// Rendered becomes a template once Jinja or the like has run.
	Rendered
	// Fragment holds only resources, which a script joins to a Header.
	Fragment
	Header
	// Pointer stands for a file in Git LFS.
	Pointer
)

// FormOf tells a file's form by its content.
func FormOf(name string, data []byte) Form {
	text, _ := Transcode(data)
	switch rendered := slices.Contains(TextExtensions, strings.ToLower(path.Ext(name))); {
	case isPointer(text):
		return Pointer
	case isUnrelated(text):
		return Other
	case rendered && (LooksLike(data) || len(Outline(data)) > 0):
		return Rendered
	case !LooksLike(data):
		return fragmentForm(name, data)
	case hasTags(text):
		if _, err := ParseLastWins(name, data); err != nil && AsError(err).Cause == jinja {
			return Rendered
		}
	case lineStarting(text, "Resources:") < 0:
		root, err := ParseLastWins(name, data)
		if err == nil && root.Is(Map) && !slices.ContainsFunc(root.Fields, func(f Field) bool {
			return strings.EqualFold(f.Key, "Resources") || f.Key == "TemplateBody" || f.Key == "Fn::Transform"
		}) {
			return headerForm(root)
		}
	}
	return Whole
}

func isPointer(text []byte) bool { return bytes.HasPrefix(text, []byte("version https://git-lfs.")) }

func hasTags(text []byte) bool {
	return bytes.Contains(text, []byte("{%")) || bytes.Count(text, []byte("{{")) > bytes.Count(text, []byte("{{resolve:"))
}

// IsPlain reports whether a file with the extension of a text template has nothing to render.
func IsPlain(data []byte) bool {
	text, _ := Transcode(data)
	return !hasTags(text) && !bytes.Contains(text, []byte("<%"))
}

// headerForm tells the start of a template from another tool's file that borrows its first line, as org-formation's do.
func headerForm(root *Node) Form {
	if slices.ContainsFunc(root.Fields, func(f Field) bool { return !slices.Contains(Sections, f.Key) }) {
		return Other
	}
	return Header
}

func fragmentForm(name string, data []byte) Form {
	ids := Outline(data)
	if len(ids) == 0 {
		return Other
	}
	root, err := ParseLastWins(name, data)
	switch {
	case err != nil && AsError(err).Cause == jinja:
		return Rendered
	case err != nil && bytes.HasPrefix(bytes.TrimSpace(commentLines().ReplaceAll(data, nil)), []byte(ids[0]+":")),
		slices.ContainsFunc(root.Entries(), func(f Field) bool {
			return strings.Contains(f.Value.Get("Type").Str(), "::") && slices.Contains(ids, f.Key)
		}):
		return Fragment
	}
	return Other
}

var (
	commentLines = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`(?m)^\s*(#.*|---)$`) })
	typeLine     = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`\bType["']?\s*:.*\b(AWS|Custom)::\w`) })
)

// Outline lists the logical IDs of a file by its indentation, so that it serves for one that does not parse.
func Outline(data []byte) []string {
	type key struct {
		indent int
		name   string
	}
	var ids []string
	var open []key
	text, _ := Transcode(data)
	for line := range bytes.Lines(text) {
		content := bytes.TrimLeft(line, " \t")
		name, rest, isKey := bytes.Cut(content, []byte(":"))
		if !isKey || content[0] == '#' {
			continue
		}
		k := key{len(line) - len(content), string(bytes.Trim(name, `"'{ `))}
		for len(open) > 0 && open[len(open)-1].indent >= k.indent {
			open = open[:len(open)-1]
		}
		switch open = append(open, k); {
		case !bytes.Contains(rest, []byte("::")) || !typeLine().Match(content):
		case k.name != "Type":
			ids = append(ids, k.name)
		case len(open) > 1:
			ids = append(ids, open[len(open)-2].name)
		}
	}
	return ids
}
