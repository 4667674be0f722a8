package sam

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// grants collects what goes into the role that SAM generates for a function or state machine.
type grants struct {
	*resource
	managed, inline []*node
	// held has each managed policy and each event's document, so that none is added twice.
	held map[string]bool
}

func (r *resource) grants() *grants { return &grants{resource: r, held: map[string]bool{}} }

func (g *grants) isNew(n *node) bool {
	key := n.Flat()
	if text := cmp.Or(n.Get("Fn::Sub"), n).Str(); strings.Contains(text, awsPolicies) {
		_, key, _ = strings.Cut(text, awsPolicies)
	}
	held := g.held[key]
	g.held[key] = true
	return !held
}

func (g *grants) attach(arn *node) {
	if g.isNew(arn) {
		g.managed = append(g.managed, arn)
	}
}

const (
	awsPolicies   = ":iam::aws:policy/"
	durablePolicy = "AWSLambdaBasicDurableExecutionRolePolicy"
	tracingPolicy = "AWSXrayWriteOnlyAccess"
)

// managedPolicy gives the ARN of the AWS managed policy with a name.
func (a at) managedPolicy(name string) *node {
	path := managedPaths.text(name)
	if name == durablePolicy { // newer than the translator's list
		path = "service-role/"
	}
	return a.sub("arn:${AWS::Partition}" + awsPolicies + path + name)
}

// allow adds an inline policy, unless it is nil.
func (g *grants) allow(policy *node) {
	if policy != nil {
		g.inline = append(g.inline, policy)
	}
}

// allowOnce adds an inline policy, unless another event has brought the same statements.
func (g *grants) allowOnce(policy *node) {
	if policy != nil && g.isNew(policy.Get("PolicyDocument")) {
		g.allow(policy)
	}
}

// serviceRole adds a role for a service to assume, and gives its ARN.
func (r *resource) serviceRole(a at, id, service string, props ...template.Field) *node {
	r.add(id, "IAM::Role", overlay(wrap("AssumeRolePolicyDocument", a.trust(service)), props...))
	return a.arn(id)
}

// roleCondition gives the Role property, and whether and when the generated role is part of it.
func (g *grants) roleCondition(id string) (role, exists *node, generated bool) {
	role = g.get("Role")
	if _, yes, no, _ := branches(role); role == nil || isNoValue(role) || isNoValue(yes) && isNoValue(no) {
		return g.arn(id), nil, true
	}
	if filled, exists := g.fillBranch(g.at, role, id, g.arn(id)); filled != nil {
		return filled, exists, true
	}
	return role, nil, false
}

// role gives the Role property, adding the generated role wherever the author names none.
func (g *grants) role(service string, tags template.Field) *node {
	id := g.id + "Role"
	role, exists, generated := g.roleCondition(id)
	if generated {
		g.add(id, "IAM::Role", g.object(
			field("AssumeRolePolicyDocument", cmp.Or(g.get("AssumeRolePolicyDocument"), g.trust(service))),
			field("ManagedPolicyArns", g.list(g.managed...)), field("Policies", given(g.list(g.inline...))),
			field("PermissionsBoundary", g.get("PermissionsBoundary")), field("Path", g.get("RolePath")), tags,
		), field("Condition", exists))
	}
	return role
}

// authored adds the entries of Policies.
func (g *grants) authored() {
	for i, entry := range g.given("Policies").Each() {
		if policy, inline := g.policy(g.id+"RolePolicy"+strconv.Itoa(i), entry); inline {
			g.allow(policy)
		} else {
			g.attach(policy)
		}
	}
}

// policy turns one entry of Policies into an inline policy or the ARN of a managed one.
func (g *grants) policy(name string, entry *node) (policy *node, inline bool) {
	a := at(entry.Pos)
	if condition, yes, no, ok := branches(entry); ok {
		yes, yesInline := g.policy(name, yes)
		no, noInline := g.policy(name, no)
		return a.call("Fn::If", a.list(condition, yes, no)), yesInline || noInline
	}
	switch {
	case entry.Kind == template.Scalar && !strings.HasPrefix(entry.Text, "arn:") && !strings.ContainsAny(entry.Text, "${"):
		return a.managedPolicy(entry.Text), false
	case entry.Kind != template.Map || isCall(entry):
		return entry, false
	case len(entry.Fields) == 1 && entry.Fields[0].Key != "Statement":
		use := entry.Fields[0]
		if entry = a.fill(policyTemplates.entry(use.Key), func(name string) *node { return use.Value.Get(name) }); entry == nil {
			g.gap("the policy template "+use.Key+" is not known, or lacks a parameter", g.get("Policies"))
			return a.noValue(), true
		}
	}
	return a.object(field("PolicyName", a.text(name)), field("PolicyDocument", entry)), true
}
