package stackpolicy

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/limit"
	"github.com/cfn-gate/cfn-gate/internal/read/suggest"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// Read parses a policy in JSON or YAML: a document, a bare list of statements,
// what get-stack-policy prints, a CodePipeline configuration or a serverless.yml.
// It gives nil for one of those last two that has no policy.
func Read(file string, data []byte) (*Policy, error) {
	root, err := template.Parse(file, data)
	if err != nil {
		return nil, err
	}
	provider := cmp.Or(root.Get("provider"), root.Get("service", "provider"))
	if provider == nil {
		return FromNode(file, root)
	}
	// The file is the Serverless Framework's.
	policy := provider.Get("stackPolicy")
	if policy == nil {
		return nil, nil
	}
	if strings.Contains(policy.Flat(), "${") {
		return nil, template.Errorf(policy.Pos,
			"the policy has variables, which only cfn-gate check fills in; give the packaged serverless-state.json")
	}
	return FromNode(file, policy)
}

// FromNode is like Read, for a document that is parsed already.
func FromNode(file string, root *template.Node) (*Policy, error) {
	for _, key := range []string{"StackPolicyBody", "StackPolicy"} {
		inner, err := template.Unwrap(root, key)
		if err != nil {
			return nil, err
		}
		root = inner
	}
	switch {
	case root.Is(template.Null):
		return nil, template.Errorf(template.Pos{File: file, Line: 1},
			"the stack policy is empty; if the stack has none, give no file")
	case root.Kind == template.Scalar:
		return nil, template.Errorf(root.Pos,
			"not a stack policy: the file holds a single value, not a map with Statement")
	case root.Get("Resources") != nil:
		return nil, template.Errorf(root.Pos, "this is a template, not a stack policy")
	case root.Get("Parameters") != nil || root.Get("Tags") != nil:
		// This is a configuration with no policy, unless it misspells the key.
		return nil, checkKeys(root, "a CodePipeline configuration", "Parameters", "Tags", "StackPolicy")
	case textBytes(root) > limit.PolicyBytes:
		return nil, template.Errorf(root.Pos,
			"the stack policy is larger than the limit of %d KiB; CloudFormation takes 16,384 characters",
			limit.PolicyBytes>>10)
	}
	return readDocument(root)
}

// textBytes measures a document: its texts, and a byte for each node.
func textBytes(root *template.Node) int {
	size := 0
	root.Walk(func(n *template.Node) bool {
		size += len(n.Text) + 1
		return true
	})
	return size
}

// readDocument reads a map with Statement, or a bare list of statements.
func readDocument(root *template.Node) (*Policy, error) {
	statements := root
	if root.Kind == template.Map {
		if err := checkKeys(root, "a stack policy", "Statement", "Version", "Id"); err != nil {
			return nil, err
		}
		statements = root.Get("Statement")
	}
	p := &Policy{Document: root}
	for _, n := range statements.Each() {
		if err := p.addStatement(n); err != nil {
			return nil, err
		}
	}
	p.doubtMissingAllow()
	return p, nil
}

// checkKeys gives an error for the first key of a map that is not known. what names the map in it.
func checkKeys(n *template.Node, what string, known ...string) error {
	for _, f := range n.Fields {
		if !slices.Contains(known, f.Key) {
			return template.Errorf(f.Value.Pos, "%s has no key %q%s", what, f.Key, suggest.Hint(f.Key, known))
		}
	}
	return nil
}

// checkCase gives an error for a key that is a known one in another letter case.
func checkCase(f template.Field, known ...string) error {
	for _, name := range known {
		if name != f.Key && strings.EqualFold(name, f.Key) {
			return template.Errorf(f.Value.Pos, "%q must be spelt %s", f.Key, name)
		}
	}
	return nil
}

var statementKeys = []string{
	"Effect", "Principal", "Action", "NotAction", "Resource", "NotResource", "Condition", "Sid",
}

func (p *Policy) addStatement(n *template.Node) error {
	s, err := readStatement(n)
	if err != nil {
		return err
	}
	p.Statements = append(p.Statements, s)
	p.doubtStatement(s)
	return p.readConditions(s, n.Get("Condition"))
}

// readStatement reads all of a statement but its Condition.
func readStatement(n *template.Node) (*Statement, error) {
	if n.Kind != template.Map {
		return nil, template.Errorf(n.Pos, "a statement must be a map, not %s", n.Kind)
	}
	err := checkKeys(n, "a statement", statementKeys...)
	if err != nil {
		return nil, err
	}
	posOf := func(key string) template.Pos { return cmp.Or(n.Get(key), n).Pos }
	effect := n.Get("Effect").Str()
	if effect != "Allow" && effect != "Deny" {
		return nil, template.Errorf(posOf("Effect"), "Effect must be Allow or Deny, spelt so")
	}
	principals := n.Get("Principal").Each()
	if len(principals) != 1 || principals[0].Text != "*" {
		return nil, template.Errorf(posOf("Principal"), `Principal is required, and must be "*"`)
	}
	s := &Statement{Deny: effect == "Deny", Pos: n.Pos}
	s.Actions, s.NotAction, err = readNegatable(n, "Action")
	if err != nil {
		return nil, err
	}
	if len(s.Actions) == 0 {
		return nil, template.Errorf(posOf("Action"), "a statement needs an Action or a NotAction")
	}
	s.Resources, s.NotResource, err = readNegatable(n, "Resource")
	return s, err
}

// readNegatable reads an element that may also be given as its opposite, as Action may be as NotAction.
func readNegatable(statement *template.Node, key string) (list []*template.Node, negated bool, err error) {
	opposite := statement.Get("Not" + key)
	if opposite == nil {
		list, err = readTexts(statement.Get(key), key)
		return list, false, err
	}
	if statement.Get(key) != nil {
		return nil, false, template.Errorf(opposite.Pos, "a statement takes %s or Not%s, not both", key, key)
	}
	list, err = readTexts(opposite, "Not"+key)
	return list, true, err
}

// readTexts reads one text or a list of them.
func readTexts(n *template.Node, what string) ([]*template.Node, error) {
	for _, item := range n.Each() {
		if item.Kind != template.Scalar {
			return nil, template.Errorf(item.Pos,
				"%s must be text or a list of texts; a stack policy takes no functions", what)
		}
	}
	return n.Each(), nil
}

var operators = []string{"StringEquals", "StringLike", "StringNotEquals", "StringNotLike"}

// readConditions reads a statement's Condition, such as {StringEquals: {ResourceType: [AWS::EC2::Instance]}}.
func (p *Policy) readConditions(s *Statement, n *template.Node) error {
	if n != nil && n.Kind != template.Map {
		return template.Errorf(n.Pos, "Condition must be a map, not %s", n.Kind)
	}
	for _, operator := range n.Entries() {
		if operator.Value.Kind != template.Map {
			return template.Errorf(operator.Value.Pos,
				"%s must be a map with ResourceType, not %s", operator.Key, operator.Value.Kind)
		}
		for _, operand := range operator.Value.Fields {
			if err := p.readCondition(s, operator, operand); err != nil {
				return err
			}
		}
	}
	return nil
}

// readCondition adds one comparison to a statement. One that stack policies do not have is a doubt, and is left out.
func (p *Policy) readCondition(s *Statement, operator, operand template.Field) error {
	if err := cmp.Or(checkCase(operator, operators...), checkCase(operand, "ResourceType")); err != nil {
		return err
	}
	types, err := readTexts(operand.Value, operand.Key)
	if err != nil {
		return err
	}
	if operand.Key != "ResourceType" || !slices.Contains(operators, operator.Key) {
		p.doubtUnknownCondition(operator, operand)
		return nil
	}
	c := Condition{
		Types:   types,
		Like:    strings.HasSuffix(operator.Key, "Like"),
		Negated: strings.Contains(operator.Key, "Not"),
	}
	p.doubtCondition(c, operator)
	s.Conditions = append(s.Conditions, c)
	return nil
}
