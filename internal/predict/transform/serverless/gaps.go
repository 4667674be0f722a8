package serverless

import (
	"cmp"

	"github.com/cfn-gate/cfn-gate/internal/predict/transform/build"
)

// Gap is a part that was not expanded.
type Gap struct {
	// Key pairs it with its counterpart on the other side.
	Key, Why string
	Node     *node
}

// gap notes a part that may generate resources and is not expanded. It is reported only if the nodes change.
// The key, such as "functions.api.events.iot", pairs it with the same part on the other side.
func (s *service) gap(key, why string, reads ...*node) {
	s.watch(key, why, reads...)
	s.Open = true
}

// watch is gap for a part that generates no resources. Parts with the same key make one gap.
func (s *service) watch(key, why string, reads ...*node) {
	held := s.MovedTo(cmp.Or(reads...)).List(reads...)
	s.count(held)
	if s.err != nil {
		return
	}
	for _, mapping := range s.mappingsIn(held) {
		s.count(mapping)
		held.Items = append(held.Items, mapping)
	}
	if i, ok := s.gapIndex[key]; ok {
		s.Gaps[i].Node.Items = append(s.Gaps[i].Node.Items, held.Items...)
		return
	}
	s.gapIndex[key] = len(s.Gaps)
	s.Gaps = append(s.Gaps, Gap{Key: key, Why: why, Node: held})
}

// mappingsIn lists the mappings that n looks up. A value that depends on the stage is such a lookup, and an edit to
// it changes only the mapping.
func (s *service) mappingsIn(n *node) []*node {
	var mappings []*node
	n.Walk(func(n *node) bool {
		if name, arg := n.Call(); name == "Fn::FindInMap" && len(arg.Items) > 0 {
			if mapping := s.mappings[arg.Items[0].Str()]; mapping != nil {
				mappings = append(mappings, mapping)
			}
		}
		return true
	})
	return mappings
}

// literal gives n, a part that decides what is generated. If n is not known, it notes a gap and gives nil.
func (s *service) literal(key string, n *node) *node {
	if build.IsComputed(n) {
		s.gap(key, key+" is not known, so neither is what the framework generates from it", n)
		return nil
	}
	return n
}
