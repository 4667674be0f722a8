package stackpolicy

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/limit"
	"github.com/cfn-gate/cfn-gate/internal/read/suggest"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
	"github.com/cfn-gate/cfn-gate/internal/read/wildcard"
)

// Read parses a policy in JSON or YAML: a document, a bare list of statements,
// what get-stack-policy prints, a CodePipeline configuration or a serverless.yml.
// It gives nil for one of those last two that has no policy.
func Read(file string, data []byte) (*Policy, error) {
	root, err := template.Parse(file, data)
	if err != nil {
		return nil, err
	}
	if provider := cmp.Or(root.Get("provider"), root.Get("service", "provider")); provider != nil {
		if root = provider.Get("stackPolicy"); root == nil {
			return nil, nil
		} else if strings.Contains(root.Flat(), "${") {
			return nil, template.Errorf(root.Pos, "the policy has variables, which only cfn-gate check fills in; give the packaged serverless-state.json")
		}
	}
	return FromNode(file, root)
}

// FromNode is like Read, for a document that is parsed already.
func FromNode(file string, root *template.Node) (*Policy, error) {
	var err error
	for _, key := range []string{"StackPolicyBody", "StackPolicy"} {
		if root != nil && err == nil {
			root, err = template.Unwrap(root, key)
		}
	}
	switch {
	case err != nil:
		return nil, err
	case root.Is(template.Null):
		return nil, template.Errorf(template.Pos{File: file, Line: 1}, "the stack policy is empty; if the stack has none, give no file")
	case root.Kind == template.Scalar:
		return nil, template.Errorf(root.Pos, "not a stack policy: the file holds a single value, not a map with Statement")
	case root.Get("Resources") != nil:
		return nil, template.Errorf(root.Pos, "this is a template, not a stack policy")
	case root.Get("Parameters") != nil || root.Get("Tags") != nil:
		return nil, knownKeys(root, "a CodePipeline configuration", "Parameters", "Tags", "StackPolicy")
	}
	size := 0
	root.Walk(func(n *template.Node) bool { size += len(n.Text) + 1; return true })
	if size > limit.PolicyBytes {
		return nil, template.Errorf(root.Pos, "the stack policy is larger than the limit of %d KiB; CloudFormation takes 16,384 characters", limit.PolicyBytes>>10)
	}
	p, statements := &Policy{Document: root}, root
	if root.Kind == template.Map {
		if err := knownKeys(root, "a stack policy", "Statement", "Version", "Id"); err != nil {
			return nil, err
		}
		statements = root.Get("Statement")
	}
	for _, n := range statements.Each() {
		if err := p.readStatement(n); err != nil {
			return nil, err
		}
	}
	if !slices.ContainsFunc(p.Statements, func(s *Statement) bool { return !s.Deny }) && !slices.ContainsFunc(p.Statements, deniesAll) {
		p.doubt(root.Pos, "the policy has no Allow, so it denies every update of every resource", `Add {"Effect": "Allow", "Principal": "*", "Action": "Update:*", "Resource": "*"}.`)
	}
	return p, nil
}

func deniesAll(s *Statement) bool {
	return len(s.Conditions) == 0 && !slices.ContainsFunc(Actions, func(a Action) bool { return !s.matches(a, "any resource", "") })
}

func knownKeys(n *template.Node, what string, known ...string) error {
	for _, f := range n.Fields {
		if !slices.Contains(known, f.Key) {
			return template.Errorf(f.Value.Pos, "%s has no key %q%s", what, f.Key, suggest.Hint(f.Key, known))
		}
	}
	return nil
}

func miscased(f template.Field, known ...string) error {
	for _, name := range known {
		if name != f.Key && strings.EqualFold(name, f.Key) {
			return template.Errorf(f.Value.Pos, "%q must be spelt %s", f.Key, name)
		}
	}
	return nil
}

func (p *Policy) doubt(pos template.Pos, problem, advice string) {
	p.Doubts = append(p.Doubts, Doubt{pos, problem, advice})
}

func (p *Policy) readStatement(n *template.Node) error {
	if n.Kind != template.Map {
		return template.Errorf(n.Pos, "a statement must be a map, not %s", n.Kind)
	}
	if err := knownKeys(n, "a statement", "Effect", "Principal", "Action", "NotAction", "Resource", "NotResource", "Condition", "Sid"); err != nil {
		return err
	}
	at := func(key string) template.Pos {
		if n.Get(key) != nil {
			return n.Get(key).Pos
		}
		return n.Pos
	}
	effect, principals := n.Get("Effect").Str(), n.Get("Principal").Each()
	if effect != "Allow" && effect != "Deny" {
		return template.Errorf(at("Effect"), "Effect must be Allow or Deny, spelt so")
	}
	if len(principals) != 1 || principals[0].Text != "*" {
		return template.Errorf(at("Principal"), `Principal is required, and must be "*"`)
	}
	s := &Statement{Deny: effect == "Deny", Pos: n.Pos}
	var err error
	if s.Actions, s.NotAction, err = either(n, "Action"); err != nil {
		return err
	} else if len(s.Actions) == 0 {
		return template.Errorf(at("Action"), "a statement needs an Action or a NotAction")
	}
	if s.Resources, s.NotResource, err = either(n, "Resource"); err != nil {
		return err
	}
	p.Statements = append(p.Statements, s)
	p.doubtStatement(s, effect)
	return p.readConditions(s, n.Get("Condition"))
}

// either reads an element that may also be given as its opposite.
func either(n *template.Node, key string) (list []*template.Node, not bool, err error) {
	given := n.Get(key)
	if opposite := n.Get("Not" + key); opposite != nil {
		if given != nil {
			return nil, false, template.Errorf(opposite.Pos, "a statement takes %s or Not%s, not both", key, key)
		}
		given, not, key = opposite, true, "Not"+key
	}
	list, err = texts(given, key)
	return list, not, err
}

func texts(n *template.Node, what string) ([]*template.Node, error) {
	for _, item := range n.Each() {
		if item.Kind != template.Scalar {
			return nil, template.Errorf(item.Pos, "%s must be text or a list of texts; a stack policy takes no functions", what)
		}
	}
	return n.Each(), nil
}

func (p *Policy) doubtStatement(s *Statement, effect string) {
	switch {
	case len(s.Resources) == 0 && !s.NotResource:
		p.doubt(s.Pos, "this "+effect+" has no Resource, so it applies to nothing", `Add "Resource": "*".`)
	case s.NotResource && !s.Deny:
		p.doubt(s.Pos, "an Allow with NotResource may not protect what it names: CloudFormation matches IDs and types apart, and either can allow",
			"Allow everything, and add a Deny for those resources.")
	}
	names := []string{string(Modify), string(Replace), string(Delete), "Update:*"}
	for _, n := range s.Actions {
		if !slices.ContainsFunc(names, func(name string) bool { return wildcard.Match(n.Text, name) }) {
			p.doubt(n.Pos, fmt.Sprintf("%q is not an action of a stack policy%s", n.Text, suggest.Hint(n.Text, names)), "Use "+strings.Join(names, ", ")+".")
		}
	}
	for _, n := range s.Resources {
		if !strings.HasPrefix(n.Text, idPrefix) && !strings.HasPrefix(n.Text, "*") {
			p.doubt(n.Pos, fmt.Sprintf("%q does not start with %s, so CloudFormation may not match it", n.Text, idPrefix), "Write "+idPrefix+"NAME.")
		}
	}
}

func (p *Policy) readConditions(s *Statement, n *template.Node) error {
	if n != nil && n.Kind != template.Map {
		return template.Errorf(n.Pos, "Condition must be a map, not %s", n.Kind)
	}
	const advice = "Use StringEquals or StringLike on ResourceType."
	operators := []string{"StringEquals", "StringLike", "StringNotEquals", "StringNotLike"}
	for _, operator := range n.Entries() {
		if operator.Value.Kind != template.Map {
			return template.Errorf(operator.Value.Pos, "%s must be a map with ResourceType, not %s", operator.Key, operator.Value.Kind)
		}
		for _, key := range operator.Value.Fields {
			types, err := texts(key.Value, key.Key)
			if err = cmp.Or(miscased(operator, operators...), miscased(key, "ResourceType"), err); err != nil {
				return err
			}
			if key.Key != "ResourceType" || !slices.Contains(operators, operator.Key) {
				p.doubt(key.Value.Pos, fmt.Sprintf("a stack policy has no condition %s on %s; the statement is judged as if it had none", operator.Key, key.Key), advice)
				continue
			}
			c := Condition{Types: types, Like: strings.HasSuffix(operator.Key, "Like"), Negated: strings.Contains(operator.Key, "Not")}
			if c.Negated {
				p.doubt(operator.Value.Pos, operator.Key+" is not documented for stack policies", advice)
			}
			if i := slices.IndexFunc(types, func(n *template.Node) bool { return wildcard.Has(n.Text) }); i >= 0 && !c.Like {
				p.doubt(types[i].Pos, fmt.Sprintf("%s takes %q literally, so it matches no type", operator.Key, types[i].Text), "Use StringLike.")
			}
			s.Conditions = append(s.Conditions, c)
		}
	}
	return nil
}
