package template

import (
	"bytes"
	"encoding/json"
	"errors"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/cfn-gate/cfn-gate/internal/read/limit"
)

// jsonReader builds nodes from the tokens of a text already known to be valid.
type jsonReader struct {
	text    []byte
	decoder *json.Decoder
	// offset is the byte of text at which pos is.
	offset int
	pos    Pos
	nodes  int
}

func parseJSON(file string, text []byte) (*Node, error) {
	if !json.Valid(text) {
		return nil, jsonSyntaxError(file, text)
	}
	r := &jsonReader{text: text, decoder: json.NewDecoder(bytes.NewReader(text)), pos: Pos{file, 1, 1}}
	r.decoder.UseNumber()
	return r.value(0)
}

// jsonSyntaxError says why a text is not JSON, in plainer words than the parser's for the common mistakes.
func jsonSyntaxError(file string, text []byte) error {
	var syntax *json.SyntaxError
	err := json.Unmarshal(text, new(json.RawMessage))
	if !errors.As(err, &syntax) {
		return Errorf(Pos{File: file, Line: 1}, "invalid JSON: %v", err)
	}
	at := max(int(syntax.Offset)-1, 0)
	pos := posAt(file, text, at)
	cause := syntax.Error()
	offender, _ := utf8.DecodeRune(text[at:])
	followsComma := bytes.HasSuffix(bytes.TrimSpace(text[:at]), []byte(","))
	switch {
	case strings.Contains(cause, "max depth"):
		return errTooDeep(pos)
	case followsComma && (offender == '}' || offender == ']'):
		pos = posAt(file, text, bytes.LastIndexByte(text[:at], ','))
		cause = "a comma may not follow the last item"
	case offender == '/':
		cause = "JSON has no comments"
	case offender >= utf8.RuneSelf && offender != utf8.RuneError:
		cause = "unexpected character " + strconv.QuoteRuneToASCII(offender) + "; use plain quotes and spaces"
	}
	return Errorf(pos, "invalid JSON: %s", cause)
}

// next returns the next token and where it starts.
func (r *jsonReader) next() (json.Token, Pos, error) {
	start := int(r.decoder.InputOffset())
	for start < len(r.text) && strings.IndexByte(" \t\n,:", r.text[start]) >= 0 {
		start++
	}
	for ; r.offset < start; r.offset++ {
		if c := r.text[r.offset]; c == '\n' {
			r.pos.Line++
			r.pos.Col = 1
		} else if utf8.RuneStart(c) {
			r.pos.Col++
		}
	}
	token, err := r.decoder.Token()
	if err != nil {
		err = Errorf(r.pos, "invalid JSON: %v", err)
	}
	return token, r.pos, err
}

// value reads the next value, with all that is inside it.
func (r *jsonReader) value(depth int) (*Node, error) {
	token, pos, err := r.next()
	if err != nil {
		return nil, err
	}
	r.nodes++
	if r.nodes > limit.Nodes {
		return nil, ErrTooManyNodes(pos, "the file has")
	}
	switch token := token.(type) {
	case string:
		return NewText(pos, token), nil
	case json.Number:
		return NewText(pos, token.String()), nil
	case bool:
		return NewText(pos, strconv.FormatBool(token)), nil
	case json.Delim:
		return r.container(token, pos, depth)
	}
	return &Node{Kind: Null, Pos: pos}, nil
}

// container reads the rest of a map or a list, up to and with its closing bracket.
func (r *jsonReader) container(opening json.Delim, pos Pos, depth int) (*Node, error) {
	if depth >= limit.Depth {
		return nil, errTooDeep(pos)
	}
	n := &Node{Pos: pos}
	var err error
	if opening == '{' {
		err = r.fields(n, depth)
	} else {
		err = r.items(n, depth)
	}
	if err != nil {
		return nil, err
	}
	_, _, err = r.next()
	return n, err
}

func (r *jsonReader) items(n *Node, depth int) error {
	n.Kind = List
	for r.decoder.More() {
		item, err := r.value(depth + 1)
		if err != nil {
			return err
		}
		n.Items = append(n.Items, item)
	}
	return nil
}

func (r *jsonReader) fields(n *Node, depth int) error {
	n.Kind = Map
	for r.decoder.More() {
		token, pos, err := r.next()
		if err != nil {
			return err
		}
		v, err := r.value(depth + 1)
		if err != nil {
			return err
		}
		if takesPosOfKey(v, pos) {
			v.Pos = pos
		}
		key, _ := token.(string)
		n.Fields = append(n.Fields, Field{key, v})
	}
	keepLast(n)
	return nil
}
