package sam

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// resourcePolicy collects the statements that Auth.ResourcePolicy gives a REST API.
type resourcePolicy struct {
	*document
	// source is the first ResourcePolicy that reached the definition.
	source     *node
	statements []*node
	seen       map[string]bool
}

// add writes the lists of accounts, addresses and networks for each path, and then the custom statements.
func (p *resourcePolicy) add(rules, stage *node, paths ...string) {
	if p.known(rules, "Auth.ResourcePolicy") == nil {
		return
	}
	a := at(rules.Pos)
	for _, path := range paths {
		if p.source = cmp.Or(p.source, rules); p.t.err != nil {
			return
		}
		on := a.list()
		for _, method := range p.methods(path) {
			on.Items = append(on.Items, a.join(a.text("execute-api:/"), stage, a.text("/"+method+wildcardPath(path))))
		}
		for _, list := range [][2]string{{"AwsAccountWhitelist", "Allow"}, {"AwsAccountBlacklist", "Deny"}} {
			if accounts := listed(rules.Get(list[0])); accounts != nil {
				p.state(at(accounts.Pos).invoke(list[1], wrap("AWS", accounts), on))
			}
		}
		p.deny(on, "NotIpAddress", wrap("aws:SourceIp", listed(rules.Get("IpRangeWhitelist"))))
		p.deny(on, "IpAddress", wrap("aws:SourceIp", listed(rules.Get("IpRangeBlacklist"))))
		p.deny(on, "StringEquals", networks(rules, "Blacklist"))
		p.deny(on, "StringNotEquals", networks(rules, "Whitelist"))
	}
	for _, statement := range given(rules.Get("CustomStatements")).Each() {
		p.source = cmp.Or(p.source, rules)
		p.state(statement)
	}
}

// deny admits everyone, and then turns away those who meet the test.
func (p *resourcePolicy) deny(on *node, operator string, test *node) {
	if test != nil {
		a := at(test.Pos)
		p.state(a.invoke("Allow", a.text("*"), on))
		p.state(a.invoke("Deny", a.text("*"), on).With("Condition", wrap(operator, test)))
	}
}

func (a at) invoke(effect string, principal, on *node) *node {
	return a.object(field("Effect", a.text(effect)), field("Action", a.text("execute-api:Invoke")), field("Resource", on), field("Principal", principal))
}

func (p *resourcePolicy) state(statement *node) {
	// Each path repeats the lists, so the limit is checked before the work is done.
	if key := statement.Flat(); !p.seen[key] && p.t.afford(statement) {
		p.seen[key], p.statements = true, append(p.statements, statement)
	}
}

func (p *resourcePolicy) finish() {
	const key = "x-amazon-apigateway-policy"
	if p.source == nil {
		return
	}
	a := at(p.source.Pos)
	policy := cmp.Or(p.root.Get(key), a.object())
	if all := slices.Concat(policy.Get("Statement").Each(), p.statements); len(p.statements) > 0 {
		statements := a.list(all...)
		if len(all) == 1 && isCall(all[0]) { // it may give a list
			statements = all[0]
		}
		policy = overlay(policy, field("Version", a.text("2012-10-17")), field("Statement", statements))
	}
	p.set(policy, key)
}

// listed gives one value or many as a list, or nil for none.
func listed(n *node) *node {
	if given(n) == nil {
		return nil
	}
	return at(n.Pos).list(n.Each()...)
}

// networks gives the condition keys for the VPCs and the endpoints on one kind of list, or nil.
func networks(rules *node, list string) (keys *node) {
	for _, network := range []string{"Vpc", "Vpce"} {
		plain, computed := rules.Get("SourceVpc"+list), rules.Get("Intrinsic"+network+list)
		ids := slices.DeleteFunc(slices.Clone(plain.Each()), func(id *node) bool {
			if id.Kind != template.Scalar { // a parameter, which SAM would sort by its value
				return network != "Vpc"
			}
			return !strings.HasPrefix(id.Text, strings.ToLower(network)+"-")
		})
		if ids = append(ids, computed.Each()...); len(ids) > 0 {
			keys = keys.With("aws:Source"+network, at(ids[0].Pos).list(ids...))
		}
	}
	return keys
}
