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

// Read parses a deployed template. sources are revisions of the file that it may have been made from, the likeliest first.
func Read(name, text string, sources ...*template.Node) (Template, error) {
	text = strings.TrimPrefix(text, "?") // a byte order mark
	root, err := template.Read(name, []byte(strings.ReplaceAll(text, "?", standIn)))
	if err != nil { // a long key is written after a question mark
		root, err = template.Read(name, []byte(text))
	}
	if err != nil {
		return Template{}, err
	} else if root == nil {
		return Template{}, template.Errorf(template.Pos{File: name}, "AWS gives no template")
	}
	t, texts := Template{Root: root}, map[string]string{}
	for _, source := range slices.Backward(sources) {
		source.Walk(func(n *template.Node) bool {
			texts[mangled(n.Text)] = n.Text
			for _, f := range n.Fields {
				texts[mangled(f.Key)] = f.Key
			}
			return true
		})
	}
	t.Root = restore(t.Root, texts)
	t.Root = unbuild(t.Root, sources)
	for _, source := range sources {
		t.Root = t.unpackage(t.Root, source, "")
	}
	return t, nil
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
		if text = strings.ReplaceAll(text, standIn, "?"); strings.Contains(text, "?") {
			return cmp.Or(texts[mangled(text)], text)
		}
		return text
	}
	restored := *n.Rebuild(func(inner *template.Node) *template.Node { return restore(inner, texts) })
	restored.Text, restored.Fields = original(n.Text), slices.Clone(restored.Fields)
	for i, f := range restored.Fields {
		restored.Fields[i].Key = original(f.Key)
	}
	return &restored
}

// packagedKeys are where `sam package` and `aws cloudformation package` write an address for a path.
var packagedKeys = strings.Fields(`CodeUri ContentUri DefinitionUri ImageUri SchemaUri Code Content TemplateURL Location BodyS3Location DefinitionS3Location
	CodeS3Location RequestMappingTemplateS3Location ResponseMappingTemplateS3Location SourceBundle ScriptLocation S3 LicenseUrl ReadmeUrl
	ModulePackage SchemaHandlerPackage`)

// unpackage puts the source's paths in place of the addresses that they were uploaded to, and takes out what `sam build` adds.
func (t *Template) unpackage(n, source *template.Node, holder string) *template.Node {
	if n.Is(template.List) && source.Is(template.List) && len(n.Items) == len(source.Items) {
		items := make([]*template.Node, len(n.Items))
		for i, item := range n.Items {
			items[i] = t.unpackage(item, source.Items[i], holder)
		}
		return template.NewList(n.Pos, items...)
	}
	mayBeAdded := source == nil && (holder == "Metadata" || holder == "Properties")
	if !n.Is(template.Map) || !source.Is(template.Map) && !mayBeAdded {
		return n
	}
	written, result := source.Index(), template.NewMap(n.Pos)
	for _, f := range n.Fields {
		own := written[f.Key]
		isPath := own.Is(template.Scalar) && !isAddress(own) || own == nil && holder == "Properties" && slices.Contains([]string{"CodeUri", "ImageUri", "Code"}, f.Key)
		switch {
		case own == nil && holder == "Metadata" && isBuildMark(f.Key):
			continue
		case own != nil && holder == "Metadata" && f.Key == "DockerContext": // it is made absolute
			f.Value = own
		case isPath && slices.Contains(packagedKeys, f.Key) && isAddress(f.Value):
			f.Value, t.Packaged, t.Included = own, true, t.Included || holder == "Parameters"
		default:
			f.Value = t.unpackage(f.Value, own, f.Key)
		}
		wasAdded := own == nil && (f.Key == "Metadata" || f.Key == "Properties")
		isEmpty := f.Value.Is(template.Map) && len(f.Value.Fields) == 0
		if f.Value == nil || wasAdded && isEmpty {
			continue
		}
		result.Fields = append(result.Fields, f)
	}
	return result
}

func isAddress(n *template.Node) bool {
	if n.Is(template.Scalar) {
		return strings.HasPrefix(n.Text, "s3://") || strings.HasPrefix(n.Text, "https://") || strings.Contains(n.Text, ".dkr.ecr.")
	}
	return cmp.Or(n.Get("Bucket"), n.Get("S3Bucket"), n.Get("ImageUri")).Is(template.Scalar)
}
