package parameters

import (
	"bytes"
	"errors"
	"regexp"
	"slices"
	"sort"
	"sync"

	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/cfn-gate/cfn-gate/internal/read/limit"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// tomlTable tells a SAM configuration in TOML, whatever the file is called.
var tomlTable = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`(?m)^\[[\w."-]+\.parameters\]`) })

// tomlReader builds the same tree as JSON and YAML give. The library's decoder
// keeps no positions, so it reads from the parser.
type tomlReader struct {
	unstable.Parser
	file     string
	lineEnds []int
	entries  map[tomlKey]*template.Node
}

// tomlReaders saves most of the work of a repository with a small file for each service.
var tomlReaders = sync.Pool{New: func() any { return &tomlReader{entries: map[tomlKey]*template.Node{}} }}

type tomlKey struct {
	table *template.Node
	name  string
}

func parseTOML(file string, text []byte) (*template.Node, error) {
	root := &template.Node{Kind: template.Map, Pos: template.Pos{File: file, Line: 1}}
	// The parser recurses into each bracket, and a real file has a few dozen.
	if bytes.Count(text, []byte("["))+bytes.Count(text, []byte("{"))+bytes.Count(text, []byte(","))+bytes.Count(text, []byte(".")) > limit.Nodes/10 {
		return nil, template.Errorf(root.Pos, "the file has more than the limit of %d keys and items for TOML", limit.Nodes/10)
	}
	r := tomlReaders.Get().(*tomlReader)
	defer tomlReaders.Put(r)
	clear(r.entries)
	r.file, r.lineEnds = file, r.lineEnds[:0]
	end := 0
	for line := range bytes.Lines(text) {
		end += len(line)
		r.lineEnds = append(r.lineEnds, end)
	}
	r.Reset(text)
	for table := root; r.NextExpression(); {
		if len(r.entries) > limit.Nodes {
			return nil, template.ErrTooManyNodes(root.Pos, "the file has")
		}
		if e := r.Expression(); e.Kind != unstable.KeyValue {
			table = r.descend(root, e)
		} else if err := r.assign(table, e); err != nil {
			return nil, err
		}
	}
	if fault := (*unstable.ParserError)(nil); errors.As(r.Error(), &fault) {
		// The highlight is a part of text, so what it has room for tells where it starts.
		return nil, template.Errorf(r.at(cap(text)-cap(fault.Highlight)), "invalid TOML: %s", fault.Message)
	}
	return root, r.Error()
}

func (r *tomlReader) at(offset int) template.Pos {
	line := min(sort.SearchInts(r.lineEnds, offset+1)+1, max(len(r.lineEnds), 1))
	return template.Pos{File: r.file, Line: int32(line)}
}

// descend follows a dotted key, making tables as it goes.
func (r *tomlReader) descend(n *template.Node, keyed *unstable.Node) *template.Node {
	for parts := keyed.Key(); parts.Next(); {
		key := tomlKey{n, string(parts.Node().Data)}
		if r.entries[key] == nil {
			r.entries[key] = &template.Node{Pos: r.at(int(parts.Node().Raw.Offset))}
			n.Kind, n.Fields = template.Map, append(n.Fields, template.Field{Key: key.name, Value: r.entries[key]})
		}
		n = r.entries[key]
	}
	return n
}

func (r *tomlReader) assign(table *template.Node, pair *unstable.Node) error {
	n := r.descend(table, pair)
	if n.Kind != template.Null {
		return template.Errorf(r.at(int(pair.Raw.Offset)), "invalid TOML: duplicate key, first at line %d", n.Pos.Line)
	}
	return r.fill(n, pair.Value())
}

func (r *tomlReader) fill(n *template.Node, v *unstable.Node) error {
	if !slices.Contains([]unstable.Kind{unstable.Array, unstable.InlineTable}, v.Kind) {
		n.Kind, n.Text = template.Scalar, string(v.Data)
		if v.Kind == unstable.String {
			raw := r.Raw(v.Raw)
			n.Pos, n.Block = r.at(int(v.Raw.Offset)), bytes.HasPrefix(raw, []byte("\"\"\"\n")) || bytes.HasPrefix(raw, []byte("'''\n"))
		}
		return nil
	}
	for children := v.Children(); children.Next(); {
		var err error
		if v.Kind == unstable.Array {
			item := &template.Node{Pos: n.Pos}
			n.Kind, n.Items = template.List, append(n.Items, item)
			err = r.fill(item, children.Node())
		} else {
			err = r.assign(n, children.Node())
		}
		if err != nil {
			return err
		}
	}
	return nil
}
