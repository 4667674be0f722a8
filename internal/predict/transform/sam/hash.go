package sam

import (
	"crypto/sha1" // SAM's own choice for names, not for security
	"encoding/hex"
	"io"
	"strconv"

	"github.com/cfn-gate/cfn-gate/internal/predict/transform/build"
	"github.com/cfn-gate/cfn-gate/internal/read/limit"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// hashDigits is the length of the hash that ends the ID of a resource named after its content.
const hashDigits = 10

// maxHashedNodes bounds the work of hashing, which may read one part many times.
const maxHashedNodes = 4 * limit.Nodes

// hashByValue notes that SAM fills in the parameters in these parts before it hashes them.
// Anywhere else SAM hashes a parameter's name, so a new value gives nothing a new ID.
func (t *translator) hashByValue(parts ...*node) {
	for _, part := range parts {
		part.Walk(func(n *node) bool {
			if build.IsCall(n) {
				t.hashedByValue[n] = true
			}
			return true
		})
	}
}

// hash gives the digits that end an ID. For plain text they are SAM's own. For anything else they differ from
// SAM's, but change when SAM's would.
func (t *translator) hash(n *node) string {
	h := sha1.New()
	if hashed := t.asHashed(n); hashed.Is(template.Scalar) {
		_, _ = io.WriteString(h, hashed.Text)
	} else {
		t.writeTree(h, n)
	}
	return hex.EncodeToString(h.Sum(nil))[:hashDigits]
}

// asHashed gives a call in the form in which SAM hashes it, and any other node as it is.
func (t *translator) asHashed(n *node) *node {
	name, arg := n.Call()
	if name == "" {
		return n
	}
	a := at(n)
	if name == "Fn::GetAtt" && len(arg.Items) == 2 {
		// Both ways to write an Fn::GetAtt give one hash.
		return a.Call(name, a.Text(arg.Items[0].Text+"."+arg.Items[1].Text))
	}
	if !t.hashedByValue[n] && !t.allHashedByValue {
		return n
	}
	if name == "Fn::Sub" {
		return rewriteSub(n, t.valueOrPlaceholder)
	}
	if text, known := t.value(n); known {
		return a.Text(text)
	}
	return n
}

func (t *translator) valueOrPlaceholder(name string) string {
	if text, known := t.parameter(name); known {
		return text
	}
	return "${" + name + "}"
}

// writeTree writes n to a hash, so that neither positions nor the order of keys count.
func (t *translator) writeTree(w io.Writer, n *node) {
	t.nodesHashed++
	n = t.asHashed(n)
	if n == nil || n.Is(template.Scalar) {
		writeText(w, n.Str())
		return
	}
	if t.nodesHashed > maxHashedNodes {
		t.failAsTooLarge(n)
	}
	if t.err != nil {
		return
	}
	writeText(w, "(")
	for _, item := range n.Items {
		t.writeTree(w, item)
	}
	for _, f := range build.SortedFields(n) {
		writeText(w, f.Key)
		t.writeTree(w, f.Value)
	}
	writeText(w, ")")
}

// writeText writes the length first, so that "ab", "c" does not hash as "a", "bc" does.
func writeText(w io.Writer, text string) {
	_, _ = io.WriteString(w, strconv.Itoa(len(text))+":"+text)
}

// idWithName gives prefix+name+ending, as in ApiProdStage. If the name has characters that an ID may not have,
// it gives prefix+ending and the name's hash.
func (t *translator) idWithName(prefix string, name *node, ending string) string {
	if text := name.Str(); template.Alphanumeric(text) == text {
		return prefix + text + ending
	}
	return prefix + ending + t.hash(name)
}
