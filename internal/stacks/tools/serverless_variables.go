package tools

import (
	"cmp"
	"fmt"
	"hash/crc32"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/cfn-gate/cfn-gate/internal/read/dialect"
	"github.com/cfn-gate/cfn-gate/internal/read/limit"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// variables fills in the ${...} of a serverless.yml. self and file are read. Any other source becomes a parameter of the
// template, and a lookup by one becomes a mapping, so that later stages treat them as they do CloudFormation's own unknowns.
type variables struct {
	*reader
	dir       string
	root      *template.Node
	documents map[string]*template.Node
	// declarations holds the Parameters and Mappings that stand for unknowns.
	declarations *template.Node
	// room is the nodes that may still be made, and depth the variables being read.
	room, depth int
	err         error
	// usual has the stage and the region that are deployed if no option gives them.
	usual map[string]string
}

const stageVariable = "sls:stage"

// A source is a word and a colon, which tells a variable from the ${Name} and ${AWS::Region} of Fn::Sub.
var variableStart = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`\$\{\s*([a-z][\w.-]*(:[^:]|\())`) })

func (v *variables) fail(pos template.Pos, format string, args ...any) {
	v.err = cmp.Or(v.err, template.Errorf(pos, format, args...))
}

// fill gives a node with its variables replaced. It gives a null for one that has no value.
func (v *variables) fill(n *template.Node) *template.Node {
	const bytesPerNode = 64
	if v.room -= 1 + len(n.Text)/bytesPerNode; v.room < 0 && v.err == nil {
		v.err = template.ErrTooManyNodes(n.Pos, "variables expand to")
	}
	if v.err != nil {
		return n
	} else if n.Kind != template.Scalar {
		return n.Rebuild(v.fill)
	}
	parts := v.pieces(n.Text, n.Pos)
	if len(parts) == 1 && parts[0].Text == n.Text {
		return n
	}
	return join(n.Pos, parts)
}

func join(pos template.Pos, parts []*template.Node) *template.Node {
	if len(parts) == 1 {
		return parts[0]
	}
	var text strings.Builder
	for _, part := range parts {
		if part.Kind > template.Scalar {
			return template.NewCall(pos, "Fn::Join", template.NewList(pos, template.NewText(pos, ""), template.NewList(pos, parts...)))
		}
		text.WriteString(part.Text)
	}
	return template.NewText(pos, text.String())
}

// pieces splits text into literal runs and the values of its variables.
func (v *variables) pieces(text string, pos template.Pos) (parts []*template.Node) {
	for strings.Contains(text, "${") && v.err == nil {
		start := variableStart().FindStringIndex(text)
		if start == nil {
			break
		}
		length := indexOutside(text[start[0]+2:], '}')
		if length < 0 {
			break
		}
		if start[0] > 0 {
			parts = append(parts, template.NewText(pos, text[:start[0]]))
		}
		parts, text = append(parts, v.variable(text[start[0]+2:][:length], pos)), text[start[0]+3+length:]
	}
	if text != "" || parts == nil {
		parts = append(parts, template.NewText(pos, text))
	}
	return parts
}

// indexOutside finds a character outside quotes, braces and parentheses, or gives -1.
func indexOutside(text string, wanted byte) int {
	var quote byte
	depth := 0
	for i := range len(text) {
		switch c := text[i]; {
		case c == quote:
			quote = 0
		case quote != 0:
		case c == wanted && depth == 0:
			return i
		case c == '"' || c == '\'':
			quote = c
		case c == '{' || c == '(':
			depth++
		case c == '}' || c == ')':
			depth--
		}
	}
	return -1
}

// variable reads "SOURCE, FALLBACK, ...".
func (v *variables) variable(text string, pos template.Pos) *template.Node {
	if v.depth++; v.depth > limit.StackDepth && v.err == nil {
		v.fail(pos, "variables go in a circle, or are nested deeper than the limit of %d", limit.StackDepth)
		v.err = dialect.Refusal(v.err)
	}
	defer func() { v.depth-- }()
	first, rest := text, ""
	if i := indexOutside(text, ','); i >= 0 {
		first, rest = text[:i], text[i+1:]
	}
	fallback := func() *template.Node {
		if rest == "" {
			return nil
		}
		return v.variable(rest, pos)
	}
	first = strings.TrimSpace(first)
	source, address, _ := strings.Cut(first, ":")
	var found *template.Node
	if usual := strings.Trim(rest, `"' `); (first == "opt:stage" || first == "opt:region") && usual != "" && !strings.Contains(usual, ":") {
		v.usual[address] = usual
	}
	switch {
	case v.err != nil || first == "null":
		return &template.Node{Pos: pos}
	case strings.HasPrefix(first, "${"):
		return v.fill(template.NewText(pos, first))
	case strings.HasPrefix(first, `"`) || strings.HasPrefix(first, "'") || !strings.ContainsAny(first, ":("):
		return v.fill(template.NewText(pos, strings.Trim(first, `"'`)))
	case first == stageVariable || first == "opt:stage":
		return v.unknown(stageVariable, pos)
	case first == "aws:region" || first == "opt:region":
		return template.NewCall(pos, "Ref", template.NewText(pos, "AWS::Region"))
	case first == "aws:accountId":
		return template.NewCall(pos, "Ref", template.NewText(pos, "AWS::AccountId"))
	case source == "self":
		found = v.lookup(v.root, v.steps(address, pos), first, fallback)
	case strings.HasPrefix(first, "file("):
		end := max(indexOutside(first[len("file("):], ')'), 0) + len("file(")
		found = v.inFile(v.pieces(strings.Trim(first[len("file("):end], `"' `), pos), v.steps(strings.TrimLeft(first[end:], "):"), pos), first, fallback)
	default: // what the environment, a store or an option gives; the fallback is part of its name, so that an edit of that shows
		return v.unknown(spelt(join(pos, v.pieces(strings.Join(strings.Fields(text), " "), pos))), pos)
	}
	if found == nil {
		found = fallback()
	}
	if found == nil {
		return v.unknown(first, pos)
	}
	return found
}

// steps splits an address at its dots. A step may be unknown.
func (v *variables) steps(address string, pos template.Pos) (steps []*template.Node) {
	for address != "" {
		step, rest := address, ""
		if i := indexOutside(address, '.'); i >= 0 {
			step, rest = address[:i], address[i+1:]
		}
		steps, address = append(steps, join(pos, v.pieces(step, pos))), rest
	}
	return steps
}

// lookup follows steps from a node whose variables are not yet filled in. It gives nil where there is nothing.
func (v *variables) lookup(n *template.Node, steps []*template.Node, name string, fallback func() *template.Node) *template.Node {
	if n.Is(template.Scalar) && len(steps) > 0 {
		n = v.fill(n)
	}
	switch call, arg := n.Call(); {
	case n.Is(template.Null):
		return nil
	case len(steps) == 0:
		return v.fill(n)
	case call == "Fn::FindInMap" && len(arg.Each()) > 1 && v.declarations.Get("Mappings", arg.Items[0].Text) != nil:
		entries := v.declarations.Get("Mappings", arg.Items[0].Text).Rebuild(func(entry *template.Node) *template.Node { return entry.Get("value") })
		return v.lookup(entries, append([]*template.Node{arg.Items[1]}, steps...), name, fallback)
	case call != "":
		return v.unknown(name, n.Pos)
	case n.Is(template.List):
		if i, err := strconv.Atoi(steps[0].Text); err == nil && i >= 0 && i < len(n.Items) {
			return v.lookup(n.Items[i], steps[1:], name, fallback)
		}
		return nil
	case steps[0].Is(template.Scalar):
		return v.lookup(n.Get(steps[0].Text), steps[1:], name, fallback)
	}
	return v.table(name, steps[0], n, fallback, func(entry *template.Node) *template.Node { return v.lookup(entry, steps[1:], name, fallback) })
}

// table makes the lookup of an unknown key among some entries.
func (v *variables) table(name string, key, entries *template.Node, fallback func() *template.Node, read func(*template.Node) *template.Node) *template.Node {
	pos, mapping := key.Pos, template.NewMap(key.Pos)
	for _, f := range entries.Entries() {
		if found := read(f.Value); found != nil {
			mapping.Fields = append(mapping.Fields, template.Field{Key: f.Key, Value: template.NewMap(found.Pos, template.Field{Key: "value", Value: found})})
		}
	}
	if len(mapping.Fields) == 0 {
		return nil
	}
	v.declare("Mappings", name, mapping)
	args := template.NewList(pos, template.NewText(pos, name), key, template.NewText(pos, "value"))
	if otherwise := fallback(); otherwise != nil {
		args.Items = append(args.Items, template.NewMap(pos, template.Field{Key: "DefaultValue", Value: otherwise}))
	}
	return template.NewCall(pos, "Fn::FindInMap", args)
}

// inFile reads ${file(PATH):ADDRESS}. A path with one unknown part stands for each file that it could be.
func (v *variables) inFile(parts, steps []*template.Node, name string, fallback func() *template.Node) *template.Node {
	pos := parts[0].Pos
	read := func(relative *template.Node) *template.Node {
		file, isInside := inside(v.dir, relative.Text)
		var err error
		switch {
		case !isInside:
			return v.unknown(name, pos)
		case !v.exists(file):
			return nil
		case !isYAML(file) && path.Ext(file) != ".json": // a program or a text; its content names it, so that an edit shows
			data, fault := v.load(file)
			v.err = cmp.Or(v.err, fault)
			return v.unknown(fmt.Sprintf("%s, version %08x", name, crc32.ChecksumIEEE(data)), pos)
		case v.documents[file] == nil && len(v.documents) >= limit.Includes:
			v.fail(pos, "variables read more than the limit of %d files", limit.Includes)
		case v.documents[file] == nil:
			v.documents[file], err = v.parse(file)
		}
		v.err = cmp.Or(v.err, err)
		return v.lookup(v.documents[file], steps, name, fallback)
	}
	i := slices.IndexFunc(parts, func(part *template.Node) bool { return part.Kind > template.Scalar })
	if i < 0 {
		return read(join(pos, parts))
	}
	before, after := join(pos, parts[:i]).Text, spelt(join(pos, parts[i+1:]))
	start, files := strings.TrimSuffix(path.Join(v.dir, before+"x"), "x"), template.NewMap(pos)
	for _, file := range v.under(path.Dir(start + "x")) {
		rest, starts := strings.CutPrefix(file, start)
		if key, ends := strings.CutSuffix(rest, after); starts && ends && !strings.Contains(key, "/") && file != v.first {
			files.Fields = append(files.Fields, template.Field{Key: key, Value: template.NewText(pos, before+rest)})
		}
	}
	return v.table(name, parts[i], files, fallback, read)
}

func (v *variables) declare(section, name string, n *template.Node) {
	if v.declarations.Get(section, name) == nil {
		v.room -= len(v.declarations.Get(section).Entries()) // what the copy costs
		v.declarations = v.declarations.With(section, v.declarations.Get(section).With(name, n))
	}
}

func (v *variables) unknown(name string, pos template.Pos) *template.Node {
	v.declare("Parameters", name, template.NewMap(pos, template.Field{Key: "Type", Value: template.NewText(pos, "String")}))
	return template.NewCall(pos, "Ref", template.NewText(pos, name))
}

// spelt writes a filled-in value as text, with ${...} for each unknown.
func spelt(n *template.Node) string {
	switch call, arg := n.Call(); {
	case call == "Fn::Join" && len(arg.Each()) == 2:
		var b strings.Builder
		for _, part := range arg.Items[1].Each() {
			b.WriteString(spelt(part))
		}
		return b.String()
	case call != "":
		return "${" + cmp.Or(arg.Each()...).Flat() + "}"
	}
	return n.Str()
}
