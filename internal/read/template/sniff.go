package template

import (
	"bytes"
	"cmp"
	"encoding/json"
	"path"
	"slices"
	"strings"
)

// MayBeTemplate reports whether a file is worth reading to find out. A template
// may have any extension or none, but not that of a program, a picture or a document.
func MayBeTemplate(name string) bool {
	ext := strings.ToLower(strings.TrimPrefix(path.Ext(name), "."))
	beanstalk := strings.Contains("/"+name, "/.ebextensions/") // its Resources are merged into a template that Elastic Beanstalk writes
	return !beanstalk && (ext == "" || !strings.Contains(otherExtensions, " "+ext+" "))
}

const otherExtensions = " go mod sum js jsx mjs cjs ts tsx map py pyc pyi ipynb rb java kt kts scala groovy gradle class jar cs csproj sln fs rs c h cc cpp hpp swift m php pl lua dart ex exs r" +
	" sh bash zsh ps1 bat cmd sql graphql proto tf hcl vue svelte html htm css scss less xml svg csv tsv lock toml ini properties env snap patch diff log" +
	" md mdx rst adoc pdf doc docx xls xlsx png jpg jpeg gif ico webp mp3 mp4 woff woff2 ttf eot zip gz tgz tar bz2 xz exe dll so dylib wasm bin txtar "

// TextExtensions are those of files that a build renders.
var TextExtensions = []string{".j2", ".jinja", ".jinja2", ".njk", ".erb", ".ejs", ".hbs", ".mustache", ".tpl", ".tftpl", ".tmpl", ".gotmpl"}

// isUnrelated reports whether text is a script, or has neither a type nor a format version.
func isUnrelated(text []byte) bool {
	return !bytes.Contains(text, []byte("::")) && !bytes.Contains(text, []byte("AWSTemplateFormatVersion")) || bytes.HasPrefix(text, []byte("#!"))
}

// LooksLike reports whether a file is meant as a template, even if it does not parse.
func LooksLike(data []byte) bool {
	text, _ := Transcode(data)
	if isUnrelated(text) {
		return false
	}
	if trimmed := bytes.TrimSpace(text); bytes.HasPrefix(trimmed, []byte("{")) && startsAsJSON(trimmed) {
		return jsonLooksLike(trimmed)
	}
	if lineStarting(text, "version:") >= 0 && bytes.Contains(text, []byte("0.0")) && !bytes.Contains(text, []byte("AWSTemplateFormatVersion")) {
		root, _ := ParseLastWins("", data)
		if root.Get("Resources").Is(List) { // CodeDeploy's AppSpec
			return false
		}
	}
	for _, key := range []string{"AWSTemplateFormatVersion", "Resources"} {
		for _, quote := range []string{"", `"`, "'"} {
			if lineStarting(text, quote+key+quote+":") >= 0 {
				return true
			}
		}
	}
	// The rest are rare, such as a template that is indented throughout.
	if !bytes.Contains(text, []byte("Resources")) || !bytes.Contains(text, []byte("AWS::")) {
		return false
	}
	root, err := Read("", data)
	return root != nil && err == nil
}

func jsonLooksLike(text []byte) bool {
	decoder := json.NewDecoder(bytes.NewReader(text))
	_, err := decoder.Token()
	for err == nil && decoder.More() {
		var key json.Token
		if key, err = decoder.Token(); key == "AWSTemplateFormatVersion" || key == "TemplateBody" {
			return true
		}
		var value json.RawMessage
		if err == nil {
			err = decoder.Decode(&value)
		}
		// Other files have a list of that name, as in a policy or the output of a tagging call.
		if key == "Resources" && (err != nil || bytes.HasPrefix(value, []byte("{"))) {
			return true
		}
	}
	return err != nil && bytes.Contains(text, []byte(`"Resources"`)) && bytes.Contains(text, []byte(`"AWS::`))
}

// MayNest reports whether a template may name other files, without parsing it.
func MayNest(data []byte) bool {
	text, _ := Transcode(data)
	return slices.ContainsFunc([]string{"AWS::CloudFormation::Stack", "AWS::Serverless::Application", "AWS::Include"},
		func(marker string) bool { return bytes.Contains(text, []byte(marker)) })
}

// Locations lists what a template gives for nested stacks and includes: paths as written, and the known ends of URLs.
func Locations(root *Node) (paths, endings []string) {
	root.Walk(func(n *Node) bool {
		var location *Node
		switch kind := n.Get("Type").Str(); {
		case strings.HasPrefix(kind, "AWS::CloudFormation::Stack"):
			location = cmp.Or(n.Get("Metadata", "aws:asset:path"), n.Get("Properties", "TemplateURL"))
		case kind == "AWS::Serverless::Application":
			location = n.Get("Properties", "Location")
		case n.Get("Name").Str() == "AWS::Include":
			location = n.Get("Parameters", "Location")
		}
		if text := location.Str(); text != "" && !strings.Contains(text, "://") {
			paths = append(paths, text)
			return true
		}
		// Any text inside a call may be the one that ends the URL.
		location.Walk(func(part *Node) bool {
			if ending := part.Text[strings.LastIndexByte(part.Text, '}')+1:]; strings.Contains(ending, ".") {
				endings = append(endings, ending)
			}
			return true
		})
		return true
	})
	return paths, endings
}
