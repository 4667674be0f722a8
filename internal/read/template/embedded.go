package template

import (
	"errors"
)

// ParseEmbedded reads a document held in a string, such as a StackSet's
// TemplateBody, with positions in the file that holds the string.
func ParseEmbedded(holder *Node) (*Node, error) {
	return withoutRepeats(ParseEmbeddedLastWins(holder))
}

// ParseEmbeddedLastWins is ParseEmbedded with a repeated key read as its last value.
func ParseEmbeddedLastWins(holder *Node) (*Node, error) {
	// Only the lines of a literal block are lines of the file. Everything in any other string is at its start.
	place := func(inner Pos) Pos {
		if !holder.Block || inner.Line == 0 {
			return holder.Pos
		}
		return Pos{File: holder.Pos.File, Line: holder.Pos.Line + inner.Line}
	}
	root, err := ParseLastWins("", []byte(holder.Text))
	var fault *Error
	if errors.As(err, &fault) {
		return nil, &Error{Pos: place(fault.Pos), Cause: fault.Cause}
	}
	moved := map[*Node]bool{} // Aliases share nodes, and each must move only once.
	var move func(n *Node) bool
	move = func(n *Node) bool {
		if moved[n] {
			return false
		}
		moved[n] = true
		n.Pos = place(n.Pos)
		n.Block = n.Block && holder.Block
		n.overrides.Walk(move)
		return true
	}
	root.Walk(move)
	return root, err
}

// Unwrap returns the document under key if root is the AWS CLI's output
// holding one, as text or as a map, and otherwise root itself.
func Unwrap(root *Node, key string) (*Node, error) {
	return unwrap(root, key, ParseEmbedded)
}

func unwrap(root *Node, key string, parse func(holder *Node) (*Node, error)) (*Node, error) {
	switch body := root.Get(key); {
	case body.Is(Scalar):
		return parse(body)
	case body.Is(Map):
		return body, nil
	}
	return root, nil
}
