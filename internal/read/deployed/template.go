package deployed

import (
	"cmp"
	"slices"
	"strings"
	"unicode"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// Template is a deployed template, written as its source was.
type Template struct {
	Root *template.Node
	// Packaged is set if some address was put back to a path, and Included if that of an include was.
	Packaged, Included bool
}

// standIn takes the place of each question mark, which YAML might read as syntax.
const standIn = "\uFFFD"

// Read parses a deployed template.
// sources are revisions of the file that it may have been made from, the likeliest first.
func Read(name, text string, sources ...*template.Node) (Template, error) {
	root, err := parse(name, text)
	if err != nil {
		return Template{}, err
	}
	if root == nil {
		return Template{}, template.Errorf(template.Pos{File: name}, "AWS gives no template")
	}
	root = restore(root, originalTexts(sources))
	t := Template{Root: unbuild(root, sources)}
	for _, source := range sources {
		t.Root = t.unpackage(t.Root, source, "")
	}
	return t, nil
}

// parse reads what GetTemplate gives, which has a question mark for each character that is not ASCII.
func parse(name, text string) (*template.Node, error) {
	text = strings.TrimPrefix(text, "?") // This was a byte order mark.
	root, err := template.Read(name, []byte(strings.ReplaceAll(text, "?", standIn)))
	if err != nil { // Some question mark may be syntax after all: YAML writes one before a long key.
		return template.Read(name, []byte(text))
	}
	return root, nil
}

// originalTexts gives every key and text of the sources, by what GetTemplate makes of it. The likeliest source wins.
func originalTexts(sources []*template.Node) map[string]string {
	texts := map[string]string{}
	for _, source := range slices.Backward(sources) {
		source.Walk(func(n *template.Node) bool {
			texts[mangled(n.Text)] = n.Text
			for _, f := range n.Fields {
				texts[mangled(f.Key)] = f.Key
			}
			return true
		})
	}
	return texts
}

// mangled gives a text as GetTemplate would.
func mangled(text string) string {
	return strings.Map(func(r rune) rune {
		if r > unicode.MaxASCII {
			return '?'
		}
		return r
	}, text)
}

// restore puts back each text that is a source's but for its question marks.
func restore(n *template.Node, texts map[string]string) *template.Node {
	original := func(text string) string {
		text = strings.ReplaceAll(text, standIn, "?")
		if strings.Contains(text, "?") {
			return cmp.Or(texts[mangled(text)], text)
		}
		return text
	}
	restored := *n.Rebuild(func(inner *template.Node) *template.Node { return restore(inner, texts) })
	restored.Text = original(n.Text)
	restored.Fields = slices.Clone(restored.Fields)
	for i, f := range restored.Fields {
		restored.Fields[i].Key = original(f.Key)
	}
	return &restored
}
