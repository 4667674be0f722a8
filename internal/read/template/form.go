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
	// Header has a template's other sections, and no resources.
	Header
	// Pointer stands for a file in Git LFS.
	Pointer
)

// FormOf works out a file's form from its content.
func FormOf(name string, data []byte) Form {
	text, _ := Transcode(data)
	hasTextExtension := slices.Contains(TextExtensions, strings.ToLower(path.Ext(name)))
	switch {
	case isPointer(text):
		return Pointer
	case isUnrelated(text):
		return Other
	case hasTextExtension && (LooksLikeTemplate(data) || len(Outline(data)) > 0):
		return Rendered
	case !LooksLikeTemplate(data):
		return fragmentForm(name, data)
	case hasTags(text):
		return taggedForm(name, data)
	case lineStarting(text, "Resources:") < 0:
		return headerForm(name, data)
	}
	return Whole
}

// taggedForm gives the form of a template with what may be Jinja's tags. They matter only if they stop it from parsing.
func taggedForm(name string, data []byte) Form {
	if _, err := ParseLastWins(name, data); needsRendering(err) {
		return Rendered
	}
	return Whole
}

func needsRendering(err error) bool { return err != nil && AsError(err).Cause == jinja }

func isPointer(text []byte) bool { return bytes.HasPrefix(text, []byte("version https://git-lfs.")) }

// hasTags reports whether a text has {% or {{, other than in a dynamic reference.
func hasTags(text []byte) bool {
	if bytes.Contains(text, []byte("{%")) {
		return true
	}
	return bytes.Count(text, []byte("{{")) > bytes.Count(text, []byte("{{resolve:"))
}

// IsPlain reports whether a file with the extension of a text template has nothing to render.
func IsPlain(data []byte) bool {
	text, _ := Transcode(data)
	return !hasTags(text) && !bytes.Contains(text, []byte("<%"))
}

// headerForm gives the form of a file that starts as a template does, but may have no resources.
func headerForm(name string, data []byte) Form {
	root, err := ParseLastWins(name, data)
	if err != nil || !root.Is(Map) || slices.ContainsFunc(root.Fields, mayGiveResources) {
		return Whole
	}
	isForeign := func(f Field) bool { return !slices.Contains(Sections, f.Key) }
	if slices.ContainsFunc(root.Fields, isForeign) {
		return Other // Another tool's file borrows the first line, as org-formation's do.
	}
	return Header
}

func mayGiveResources(f Field) bool {
	return strings.EqualFold(f.Key, "Resources") || f.Key == "TemplateBody" || f.Key == "Fn::Transform"
}

// fragmentForm gives the form of a file that is no template, but may have resources at its top level.
func fragmentForm(name string, data []byte) Form {
	ids := Outline(data)
	if len(ids) == 0 {
		return Other
	}
	root, err := ParseLastWins(name, data)
	isResource := func(f Field) bool {
		return strings.Contains(f.Value.Get("Type").Str(), "::") && slices.Contains(ids, f.Key)
	}
	switch {
	case needsRendering(err):
		return Rendered
	case err != nil && startsWithKey(data, ids[0]):
		return Fragment
	case slices.ContainsFunc(root.Entries(), isResource):
		return Fragment
	}
	return Other
}

// startsWithKey reports whether a key is the first thing in a YAML file, after any comments.
func startsWithKey(data []byte, key string) bool {
	content := bytes.TrimSpace(commentLines().ReplaceAll(data, nil))
	return bytes.HasPrefix(content, []byte(key+":"))
}

var (
	commentLines = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`(?m)^\s*(#.*|---)$`) })
	typeLine     = sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`\bType["']?\s*:.*\b(AWS|Custom)::\w`)
	})
)

// Outline lists the logical IDs of a file by its indentation, so that it serves for one that does not parse.
func Outline(data []byte) []string {
	type key struct {
		indent int
		name   string
	}
	var ids []string
	var open []key // These are the keys that the line is under, the outermost first.
	text, _ := Transcode(data)
	for line := range bytes.Lines(text) {
		content := bytes.TrimLeft(line, " \t")
		name, rest, isKey := bytes.Cut(content, []byte(":"))
		if !isKey || content[0] == '#' {
			continue
		}
		k := key{indent: len(line) - len(content), name: string(bytes.Trim(name, `"'{ `))}
		for len(open) > 0 && open[len(open)-1].indent >= k.indent {
			open = open[:len(open)-1]
		}
		open = append(open, k)
		givesType := bytes.Contains(rest, []byte("::")) && typeLine().Match(content)
		if !givesType {
			continue
		}
		switch {
		case k.name != "Type": // The resource is on one line, as in Queue: {Type: AWS::SQS::Queue}.
			ids = append(ids, k.name)
		case len(open) > 1:
			ids = append(ids, open[len(open)-2].name)
		}
	}
	return ids
}
