package tools

import (
	"maps"
	"regexp"
	"sync"

	"github.com/cfn-gate/cfn-gate/internal/read/limit"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// scope holds the literals that a workflow's or Jinja's {{ }} can read, by names such as env.STAGE.
type scope map[string]string

func (s scope) with(prefix string, settings *template.Node) scope {
	more := maps.Clone(s)
	for _, f := range settings.Entries() {
		if f.Value.Is(template.Map) {
			more = more.with(prefix+f.Key+".", f.Value)
		} else if f.Value.Is(template.Scalar) {
			more[prefix+f.Key] = s.fill(f.Value).Text
		}
	}
	return more
}

var expression = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`\$?\{\{-?\s*(.*?)\s*-?\}\}`) })

// fill puts in what is known. It stops short of text that has grown past any real setting.
func (s scope) fill(n *template.Node) *template.Node {
	if n == nil {
		return nil
	}
	filled, room := *n, limit.PatternBytes
	filled.Text = expression().ReplaceAllStringFunc(n.Text, func(whole string) string {
		text, ok := s[expression().FindStringSubmatch(whole)[1]]
		if room -= len(text); !ok || room < 0 {
			return whole
		}
		return text
	})
	return &filled
}
