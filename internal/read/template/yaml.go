package template

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"sort"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/cfn-gate/cfn-gate/internal/read/limit"
)

// yamlReader converts yaml.v3's tree, counting what aliases would expand to.
type yamlReader struct {
	file    string
	spell   Spelling
	anchors map[*yaml.Node]*anchor
	nodes   int
	bytes   int
	deepest int
	// softBreaks are the parser's lines that end in NEL, LS or PS, which it
	// counts as line ends and editors do not.
	softBreaks []int
}

type anchor struct {
	node                *Node // nil while it is being read
	nodes, bytes, depth int
}

func parseYAML(file string, text []byte, spell Spelling) (*Node, error) {
	if at := pastNodeLimit(text); at >= 0 {
		return nil, ErrTooManyNodes(posAt(file, text, at), "the file has")
	}
	r := &yamlReader{file: file, spell: spell, anchors: map[*yaml.Node]*anchor{}, softBreaks: softBreaks(text)}
	root := &Node{Pos: Pos{file, 1, 1}}
	for decoder := yaml.NewDecoder(bytes.NewReader(text)); ; {
		var doc yaml.Node
		if err := decoder.Decode(&doc); errors.Is(err, io.EOF) {
			return root, nil
		} else if err != nil {
			return nil, r.syntaxError(text, err)
		}
		n, err := r.node(doc.Content[0], 0)
		switch {
		case err != nil:
			return nil, err
		case n.Kind != Null && root.Kind != Null:
			return nil, Errorf(n.Pos, "a second YAML document starts here; a file may hold only one")
		case n.Kind != Null:
			root = n
		}
	}
}

// pastNodeLimit counts the marks that open an entry, so that a file is refused
// before the parser spends memory on it. It returns an offset, or -1.
func pastNodeLimit(text []byte) int {
	if len(text) <= limit.Nodes {
		return -1
	}
	marks := 0
	for i, c := range text[:len(text)-1] {
		if c == ',' || c == '[' || (c == ':' || c == '-' || c == '?') && text[i+1] <= ' ' {
			if marks++; marks > limit.Nodes {
				return i
			}
		}
	}
	return -1
}

func softBreaks(text []byte) []int {
	if !bytes.Contains(text, []byte("\u0085")) && !bytes.Contains(text, []byte("\u2028")) && !bytes.Contains(text, []byte("\u2029")) {
		return nil
	}
	var lines []int
	line := 1
	for _, r := range string(text) {
		switch r {
		case '\u0085', '\u2028', '\u2029':
			lines = append(lines, line)
			line++
		case '\n':
			line++
		}
	}
	return lines
}

func (r *yamlReader) at(line, col int) Pos {
	return Pos{r.file, int32(line - sort.SearchInts(r.softBreaks, line)), int32(col)}
}

func (r *yamlReader) syntaxError(text []byte, err error) error {
	cause := strings.TrimPrefix(err.Error(), "yaml: ")
	pos := r.at(1, 0)
	if rest, ok := strings.CutPrefix(cause, "line "); ok {
		number, after, _ := strings.Cut(rest, ": ")
		line, _ := strconv.Atoi(number)
		pos, cause = r.at(line, 0), after
	}
	// yaml.v3 gives no line for the first two, and for the third the line before the enclosing block.
	switch name, isAlias := strings.CutPrefix(cause, "unknown anchor '"); {
	case isAlias:
		name, _, _ = strings.Cut(name, "'")
		pos = posAt(r.file, text, max(bytes.Index(text, []byte("*"+name)), 0))
	case strings.HasPrefix(cause, "control characters"):
		i := bytes.IndexFunc(text, func(c rune) bool {
			return c < ' ' && c != '\n' && c != '\t' || c >= 0x7F && c < 0xA0 && c != 0x85
		})
		pos = posAt(r.file, text, max(i, 0))
	case cause == "did not find expected key" || cause == "did not find expected '-' indicator":
		pos.Line = firstBadLine(text, pos.Line, err)
		cause += "; check the indentation"
	case strings.Contains(cause, "max depth"):
		return errTooDeep(pos)
	}
	return Errorf(pos, "invalid YAML: %s", cause)
}

// firstBadLine finds the shortest run of lines that fails as the whole text did.
func firstBadLine(text []byte, from int32, whole error) int32 {
	const worthSearching = 256 << 10 // bytes; each probe is a parse
	if len(text) > worthSearching {
		return from
	}
	ends := []int{0}
	for line := range bytes.Lines(text) {
		ends = append(ends, ends[len(ends)-1]+len(line))
	}
	line := sort.Search(len(ends), func(i int) bool {
		return fmt.Sprint(yaml.Unmarshal(text[:ends[i]], new(yaml.Node))) == whole.Error()
	})
	if line == len(ends) {
		return from
	}
	return int32(line)
}

func (r *yamlReader) node(y *yaml.Node, depth int) (*Node, error) {
	if y.Kind == yaml.AliasNode {
		return r.alias(y, depth)
	}
	if y.Anchor == "" {
		return r.tagged(y, depth)
	}
	a := &anchor{}
	r.anchors[y] = a
	nodes, size, deepest := r.nodes, r.bytes, r.deepest
	r.deepest = depth
	n, err := r.tagged(y, depth)
	*a = anchor{n, r.nodes - nodes, r.bytes - size, r.deepest - depth}
	r.deepest = max(r.deepest, deepest)
	return n, err
}

func (r *yamlReader) alias(y *yaml.Node, depth int) (*Node, error) {
	pos := r.at(y.Line, y.Column)
	a := r.anchors[y.Alias]
	if a == nil { // the anchor is on a key
		return r.tagged(y.Alias, depth)
	}
	r.nodes, r.bytes, r.deepest = r.nodes+a.nodes, r.bytes+a.bytes, max(r.deepest, depth+a.depth)
	switch {
	case a.node == nil:
		return nil, Errorf(pos, "the alias *%s is inside its own anchor", y.Value)
	case r.nodes > limit.Nodes:
		return nil, ErrTooManyNodes(pos, "aliases expand to")
	case r.bytes > limit.BuiltBytes:
		return nil, Errorf(pos, "aliases expand to more than the limit of %d MiB of text", limit.BuiltBytes>>20)
	case r.deepest > limit.Depth:
		return nil, errTooDeep(pos)
	}
	return a.node, nil
}

// tagged turns a short tag, on any kind of node, into the long form.
func (r *yamlReader) tagged(y *yaml.Node, depth int) (*Node, error) {
	n, err := r.plain(y, depth)
	name, ok := strings.CutPrefix(y.Tag, "!")
	if err != nil || !ok || name == "" || name[0] == '!' {
		return n, err
	}
	if name != "Ref" && name != "Condition" && !strings.HasPrefix(name, "Fn::") {
		name = "Fn::" + name
	}
	return NewCall(n.Pos, name, n), nil
}

func (r *yamlReader) plain(y *yaml.Node, depth int) (*Node, error) {
	n := &Node{Pos: r.at(y.Line, y.Column)}
	r.nodes, r.bytes, r.deepest = r.nodes+1, r.bytes+len(y.Value), max(r.deepest, depth)
	if depth > limit.Depth {
		return nil, errTooDeep(n.Pos)
	}
	switch y.Kind {
	case yaml.SequenceNode:
		n.Kind, n.Items = List, make([]*Node, len(y.Content))
		for i, item := range y.Content {
			var err error
			if n.Items[i], err = r.node(item, depth+1); err != nil {
				return nil, err
			}
		}
	case yaml.MappingNode:
		return n, r.mapping(n, y, depth)
	default:
		if y.Tag != "!!null" {
			n.Kind, n.Text, n.Block = Scalar, y.Value, y.Style&yaml.LiteralStyle != 0
		}
		if y.Style == 0 || y.Tag == "!!bool" {
			n.Text = r.spell(n.Text)
		}
	}
	return n, nil
}

// Boolean gives "true" or "false" for the words that CloudFormation reads as
// booleans when unquoted, and any other text as it is.
func Boolean(text string) string {
	switch text {
	case "True", "TRUE", "yes", "Yes", "YES", "on", "On", "ON":
		return "true"
	case "False", "FALSE", "no", "No", "NO", "off", "Off", "OFF":
		return "false"
	}
	return text
}

func (r *yamlReader) mapping(n *Node, y *yaml.Node, depth int) error {
	n.Kind, n.Fields = Map, make([]Field, 0, len(y.Content)/2)
	var merged []*Node
	for i := 0; i+1 < len(y.Content); i += 2 {
		key, pos := y.Content[i], r.at(y.Content[i].Line, y.Content[i].Column)
		if key.Kind == yaml.AliasNode {
			key = key.Alias
		}
		if key.Kind != yaml.ScalarNode {
			return Errorf(pos, "invalid YAML: a key must be text")
		}
		v, err := r.node(y.Content[i+1], depth+1)
		if err != nil {
			return err
		}
		if key.Tag == "!!merge" {
			merged = append(merged, v.Each()...)
			continue
		}
		// An aliased scalar keeps its anchor's place: that is where it is edited.
		if aliased := y.Content[i+1].Kind == yaml.AliasNode; aliased && v.Kind != Scalar {
			here := *v
			here.Pos, v = pos, &here
		} else if !aliased && (v.Kind != Scalar || v.Pos.Line == pos.Line) {
			v.Pos = pos
		}
		r.bytes += len(key.Value)
		n.Fields = append(n.Fields, Field{key.Value, v})
	}
	keepLast(n)
	return merge(n, merged)
}

// merge applies "<<": the map's own keys win, then the earlier source.
func merge(n *Node, sources []*Node) error {
	if len(sources) == 0 {
		return nil
	}
	have := n.Index()
	for _, source := range sources {
		if source.Kind != Map {
			return Errorf(n.Pos, "the merge key << takes a map or a list of maps")
		}
		for _, f := range source.Fields {
			if have[f.Key] == nil {
				have[f.Key] = f.Value
				n.Fields = append(n.Fields, f)
			}
		}
	}
	return nil
}
