package sam

import (
	"crypto/sha1" // SAM's own choice for names, not for security
	"encoding/hex"
	"io"
	"strconv"

	"github.com/cfn-gate/cfn-gate/internal/read/limit"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// hashDigits is the length of the hash that ends the ID of a resource named after its content.
const hashDigits = 10

// hashedNodes bounds the work of hashing, which may read one part many times.
const hashedNodes = 4 * limit.Nodes

// settle notes that SAM fills in the parameters in these parts before it hashes
// them. Anywhere else, a parameter's new value gives nothing a new ID.
func (t *translator) settle(parts ...*node) {
	for _, part := range parts {
		part.Walk(func(n *node) bool {
			if isCall(n) {
				t.settled[n] = true
			}
			return true
		})
	}
}

// seen gives a reference or an Fn::Sub as SAM hashes it.
func (t *translator) seen(n *node) *node {
	name, arg := n.Call()
	if name == "Fn::GetAtt" && len(arg.Items) == 2 {
		return at(n.Pos).call(name, at(n.Pos).text(arg.Items[0].Text+"."+arg.Items[1].Text))
	}
	if name == "" || !t.settled[n] && !t.allSettled {
		return n
	}
	if text, ok := t.value(n); ok {
		return at(n.Pos).text(text)
	} else if name == "Fn::Sub" {
		return rewriteSub(n, func(name string) string {
			if text, ok := t.parameter(name); ok {
				return text
			}
			return "${" + name + "}"
		})
	}
	return n
}

// hash gives SAM's own digits for plain text. For anything else they change when SAM's would.
func (t *translator) hash(n *node) string {
	h := sha1.New()
	if text := t.seen(n); text.Is(template.Scalar) {
		_, _ = io.WriteString(h, text.Text)
	} else {
		t.write(h, n)
	}
	return hex.EncodeToString(h.Sum(nil))[:hashDigits]
}

func (t *translator) write(w io.Writer, n *node) {
	put := func(text string) { _, _ = io.WriteString(w, strconv.Itoa(len(text))+":"+text) }
	t.hashed++
	if n = t.seen(n); n == nil || n.Kind == template.Scalar {
		put(n.Str())
		return
	}
	if t.hashed > hashedNodes && t.err == nil {
		t.err = template.ErrTooManyNodes(n.Pos, "the SAM transform expands to")
	}
	if t.err != nil {
		return
	}
	put("(")
	for _, item := range n.Items {
		t.write(w, item)
	}
	for _, f := range sortedFields(n) {
		put(f.Key)
		t.write(w, f.Value)
	}
	put(")")
}

// suffixed gives prefix+name+ending or, if the name cannot be part of an ID, prefix+ending and its hash.
func (t *translator) suffixed(prefix string, name *node, ending string) string {
	if text := name.Str(); template.Alphanumeric(text) == text {
		return prefix + text + ending
	}
	return prefix + ending + t.hash(name)
}
