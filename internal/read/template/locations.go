package template

import (
	"bytes"
	"cmp"
	"slices"
	"strings"
)

// MayNest reports whether a template may name other files, without parsing it.
func MayNest(data []byte) bool {
	text, _ := Transcode(data)
	return slices.ContainsFunc([]string{"AWS::CloudFormation::Stack", "AWS::Serverless::Application", "AWS::Include"},
		func(marker string) bool { return bytes.Contains(text, []byte(marker)) })
}

// Locations lists what a template gives for nested stacks and includes: paths as written, and the known ends of URLs.
func Locations(root *Node) (paths, endings []string) {
	root.Walk(func(n *Node) bool {
		location := locationIn(n)
		if text := location.Str(); text != "" && !strings.Contains(text, "://") {
			paths = append(paths, text)
		} else {
			endings = appendEndings(endings, location)
		}
		return true
	})
	return paths, endings
}

// locationIn gives the path or URL that a nested stack, an application or an include names, and nil for other nodes.
func locationIn(n *Node) *Node {
	resourceType := n.Get("Type").Str()
	switch {
	case strings.HasPrefix(resourceType, "AWS::CloudFormation::Stack"):
		return cmp.Or(n.Get("Metadata", "aws:asset:path"), n.Get("Properties", "TemplateURL"))
	case resourceType == "AWS::Serverless::Application":
		return n.Get("Properties", "Location")
	case n.Get("Name").Str() == "AWS::Include":
		return n.Get("Parameters", "Location")
	}
	return nil
}

// appendEndings adds each text that may end a URL. Inside a call that may be any text, after its last ${variable}.
func appendEndings(endings []string, url *Node) []string {
	url.Walk(func(part *Node) bool {
		ending := part.Text[strings.LastIndexByte(part.Text, '}')+1:]
		if strings.Contains(ending, ".") {
			endings = append(endings, ending)
		}
		return true
	})
	return endings
}
