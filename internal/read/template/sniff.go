package template

import (
	"bytes"
	"encoding/json"
	"path"
	"strings"
)

// MayBeTemplate reports whether a file is worth reading to find out. A template
// may have any extension or none, but not that of a program, a picture or a document.
func MayBeTemplate(name string) bool {
	if strings.Contains("/"+name, "/.ebextensions/") {
		return false // Its Resources are merged into a template that Elastic Beanstalk writes.
	}
	ext := strings.ToLower(strings.TrimPrefix(path.Ext(name), "."))
	return ext == "" || !strings.Contains(otherExtensions, " "+ext+" ")
}

// otherExtensions are those that no template has. Each has a space on both sides.
const otherExtensions = " go mod sum js jsx mjs cjs ts tsx map py pyc pyi ipynb rb java kt kts scala groovy gradle" +
	" class jar cs csproj sln fs rs c h cc cpp hpp swift m php pl lua dart ex exs r" +
	" sh bash zsh ps1 bat cmd sql graphql proto tf hcl vue svelte html htm css scss less xml svg csv tsv" +
	" lock toml ini properties env snap patch diff log" +
	" md mdx rst adoc pdf doc docx xls xlsx png jpg jpeg gif ico webp mp3 mp4 woff woff2 ttf eot" +
	" zip gz tgz tar bz2 xz exe dll so dylib wasm bin txtar "

// TextExtensions are those of files that a build renders.
var TextExtensions = []string{
	".j2", ".jinja", ".jinja2", ".njk", ".erb", ".ejs", ".hbs", ".mustache", ".tpl", ".tftpl", ".tmpl", ".gotmpl",
}

const formatVersionKey = "AWSTemplateFormatVersion"

// isUnrelated reports whether text is a script, or has neither a type nor a format version.
func isUnrelated(text []byte) bool {
	if bytes.HasPrefix(text, []byte("#!")) {
		return true
	}
	return !bytes.Contains(text, []byte("::")) && !bytes.Contains(text, []byte(formatVersionKey))
}

// LooksLikeTemplate reports whether a file is meant as a template, even if it does not parse.
func LooksLikeTemplate(data []byte) bool {
	text, _ := Transcode(data)
	content := bytes.TrimSpace(text)
	switch {
	case isUnrelated(text):
		return false
	case bytes.HasPrefix(content, []byte("{")) && startsAsJSON(content):
		return jsonLooksLike(content)
	case isAppSpec(data, text):
		return false
	case hasTopLevelKey(text, formatVersionKey) || hasTopLevelKey(text, "Resources"):
		return true
	case !bytes.Contains(text, []byte("Resources")) || !bytes.Contains(text, []byte("AWS::")):
		return false
	}
	// The rest are rare, such as a template that is indented throughout.
	root, err := Read("", data)
	return root != nil && err == nil
}

// isAppSpec reports whether a file is CodeDeploy's, which has version 0.0 and a list of Resources.
// text is the file's data as UTF-8.
func isAppSpec(data, text []byte) bool {
	hasItsVersion := lineStarting(text, "version:") >= 0 && bytes.Contains(text, []byte("0.0"))
	if !hasItsVersion || bytes.Contains(text, []byte(formatVersionKey)) {
		return false
	}
	root, _ := ParseLastWins("", data)
	return root.Get("Resources").Is(List)
}

// hasTopLevelKey reports whether a line of YAML starts with a key, in quotes or not.
func hasTopLevelKey(text []byte, key string) bool {
	for _, quote := range []string{"", `"`, "'"} {
		if lineStarting(text, quote+key+quote+":") >= 0 {
			return true
		}
	}
	return false
}

// jsonLooksLike is LooksLike for JSON. It reads the top-level keys up to any syntax error, and then goes by words.
func jsonLooksLike(text []byte) bool {
	decoder := json.NewDecoder(bytes.NewReader(text))
	_, err := decoder.Token()
	for err == nil && decoder.More() {
		var key json.Token
		key, err = decoder.Token()
		if key == formatVersionKey || key == "TemplateBody" {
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
