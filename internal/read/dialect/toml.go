package dialect

import (
	"bytes"
	"errors"
	"regexp"
	"sort"
	"sync"

	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/cfn-gate/cfn-gate/internal/read/limit"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// maxTOMLMarks bounds the brackets, commas and dots of a file. The parser recurses into each bracket, and a real file
// has a few dozen.
const maxTOMLMarks = limit.Nodes / 10

var samTable = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`(?m)^\[[\w."-]+\.parameters\]`) })

// HasSAMTable tells a SAM configuration in TOML by its text, whatever the file is called and even if it is broken.
func HasSAMTable(text []byte) bool {
	return bytes.Contains(text, []byte(".parameters]")) && samTable().Match(text)
}

// tomlReader builds the same tree as JSON and YAML give. The library's decoder keeps no positions, so it reads from
// the parser. Only SAM reads TOML, so booleans and numbers are spelt as SAM spells them.
type tomlReader struct {
	unstable.Parser
	file     string
	lineEnds []int
	entries  map[tomlKey]*template.Node
	// defined holds the nodes that a [header] or an assignment has made. Neither may come twice.
	defined map[*template.Node]bool
}

type tomlKey struct {
	table *template.Node
	name  string
}

// tomlReaders saves most of the work of a repository with a small file for each service.
var tomlReaders = sync.Pool{New: func() any {
	return &tomlReader{entries: map[tomlKey]*template.Node{}, defined: map[*template.Node]bool{}}
}}

func parseTOML(file string, text []byte) (*template.Node, error) {
	root := &template.Node{Kind: template.Map, Pos: template.Pos{File: file, Line: 1}}
	marks := 0
	for _, mark := range []string{"[", "{", ",", "."} {
		marks += bytes.Count(text, []byte(mark))
	}
	if marks > maxTOMLMarks {
		return nil, template.Errorf(root.Pos, "the file has more than the limit of %d keys and items for TOML",
			maxTOMLMarks)
	}
	r := tomlReaders.Get().(*tomlReader)
	defer tomlReaders.Put(r)
	r.start(file, text)
	err := r.readInto(root)
	var fault *unstable.ParserError
	if errors.As(err, &fault) {
		// The highlight is a part of text, so what it has room for tells where it starts.
		offset := cap(text) - cap(fault.Highlight)
		return nil, template.Errorf(r.at(offset), "invalid TOML: %s", fault.Message)
	}
	if err != nil {
		return nil, err
	}
	return root, nil
}

func (r *tomlReader) start(file string, text []byte) {
	clear(r.entries)
	clear(r.defined)
	r.file = file
	r.lineEnds = r.lineEnds[:0]
	end := 0
	for line := range bytes.Lines(text) {
		end += len(line)
		r.lineEnds = append(r.lineEnds, end)
	}
	r.Reset(text)
}

func (r *tomlReader) readInto(root *template.Node) error {
	table := root
	for r.NextExpression() {
		if len(r.entries) > limit.Nodes {
			return template.ErrTooManyNodes(root.Pos, "the file has")
		}
		var err error
		switch expression := r.Expression(); expression.Kind {
		case unstable.Table:
			table, err = r.openTable(root, expression)
		case unstable.ArrayTable:
			table, err = r.appendTable(root, expression)
		default:
			err = r.assign(table, expression)
		}
		if err != nil {
			return err
		}
	}
	return r.Error()
}

func (r *tomlReader) at(offset int) template.Pos {
	line := sort.SearchInts(r.lineEnds, offset+1) + 1
	lastLine := max(len(r.lineEnds), 1)
	return template.Pos{File: r.file, Line: int32(min(line, lastLine))}
}

// descend follows a dotted key, making tables as it goes. A step through an array of tables leads to its last one.
func (r *tomlReader) descend(n *template.Node, keyed *unstable.Node) (*template.Node, error) {
	for parts := keyed.Key(); parts.Next(); {
		if n.Kind == template.List && !r.defined[n] {
			n = n.Items[len(n.Items)-1]
		}
		if n.Kind == template.List || n.Kind == template.Scalar {
			return nil, r.duplicate(keyed, n)
		}
		key := tomlKey{n, string(parts.Node().Data)}
		entry := r.entries[key]
		if entry == nil {
			entry = &template.Node{Pos: r.at(int(parts.Node().Raw.Offset))}
			r.entries[key] = entry
			n.Kind = template.Map
			n.Fields = append(n.Fields, template.Field{Key: key.name, Value: entry})
		}
		n = entry
	}
	return n, nil
}

func (r *tomlReader) keyPos(keyed *unstable.Node) template.Pos {
	parts := keyed.Key()
	parts.Next()
	return r.at(int(parts.Node().Raw.Offset))
}

func (r *tomlReader) duplicate(keyed *unstable.Node, first *template.Node) error {
	return template.Errorf(r.keyPos(keyed), "invalid TOML: duplicate key, first at line %d", first.Pos.Line)
}

// openTable reads a [header].
func (r *tomlReader) openTable(root *template.Node, header *unstable.Node) (*template.Node, error) {
	table, err := r.descend(root, header)
	if err != nil {
		return nil, err
	}
	if r.defined[table] || table.Kind == template.List {
		return nil, r.duplicate(header, table)
	}
	r.defined[table] = true
	table.Kind = template.Map
	return table, nil
}

// appendTable reads a [[header]].
func (r *tomlReader) appendTable(root *template.Node, header *unstable.Node) (*template.Node, error) {
	array, err := r.descend(root, header)
	if err != nil {
		return nil, err
	}
	if r.defined[array] || array.Kind == template.Map {
		return nil, r.duplicate(header, array)
	}
	table := &template.Node{Kind: template.Map, Pos: r.keyPos(header)}
	array.Kind = template.List
	array.Items = append(array.Items, table)
	return table, nil
}

func (r *tomlReader) assign(table *template.Node, pair *unstable.Node) error {
	n, err := r.descend(table, pair)
	if err != nil {
		return err
	}
	if n.Kind != template.Null {
		return r.duplicate(pair, n)
	}
	r.defined[n] = true
	return r.fill(n, pair.Value())
}

func (r *tomlReader) fill(n *template.Node, value *unstable.Node) error {
	switch value.Kind {
	case unstable.Array:
		return r.fillList(n, value)
	case unstable.InlineTable:
		return r.fillMap(n, value)
	case unstable.String:
		raw := r.Raw(value.Raw)
		n.Text = string(value.Data)
		n.Pos = r.at(int(value.Raw.Offset))
		n.Block = bytes.HasPrefix(raw, []byte("\"\"\"\n")) || bytes.HasPrefix(raw, []byte("'''\n"))
	default:
		n.Text = spellAsSAM(string(value.Data))
	}
	n.Kind = template.Scalar
	return nil
}

func (r *tomlReader) fillList(n *template.Node, array *unstable.Node) error {
	n.Kind = template.List
	for children := array.Children(); children.Next(); {
		item := &template.Node{Pos: n.Pos}
		n.Items = append(n.Items, item)
		if err := r.fill(item, children.Node()); err != nil {
			return err
		}
	}
	return nil
}

func (r *tomlReader) fillMap(n *template.Node, table *unstable.Node) error {
	n.Kind = template.Map
	for children := table.Children(); children.Next(); {
		if err := r.assign(n, children.Node()); err != nil {
			return err
		}
	}
	return nil
}
