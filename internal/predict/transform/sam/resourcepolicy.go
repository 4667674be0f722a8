package sam

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/transform/build"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// resourcePolicy collects the statements that Auth.ResourcePolicy, of a REST API and of its events, gives the API.
// Such a property is called "rules" here.
type resourcePolicy struct {
	api *definition
	// firstRules gives the policy its position. It is nil until some rules reach the definition.
	firstRules *node
	statements []*node
	// seen has the text of each statement, so that none is added twice.
	seen map[string]bool
}

func newResourcePolicy(api *definition) *resourcePolicy {
	return &resourcePolicy{api: api, seen: map[string]bool{}}
}

// addRulesOfEvents adds the rules of each event for its own path. They count only if SAM wrote the event's
// operation itself, or the event says OverrideApiAuth.
func (p *resourcePolicy) addRulesOfEvents() {
	d := p.api
	for _, r := range d.routes {
		rules := given(r.auth.Get("ResourcePolicy"))
		isWrittenBySAM := d.isGenerated && !d.isMerged(r)
		rulesCount := isWrittenBySAM || r.overridesAuth()
		if rules == nil || !rulesCount {
			continue
		}
		stage := r.Text(cmp.Or(d.get("StageName").Str(), "Stage"))
		if !r.callsFunction() {
			// A state machine's event has to name the stage itself.
			stage = cmp.Or(r.get("Stage"), r.Text("*"))
		}
		p.addRules(rules, stage, r.path)
	}
}

// addRules adds the lists of accounts, addresses and networks for each path, and then the custom statements.
func (p *resourcePolicy) addRules(rules, stage *node, paths ...string) {
	rules = p.api.literal(rules, "Auth.ResourcePolicy")
	if rules == nil {
		return
	}
	custom := given(rules.Get("CustomStatements")).Each()
	if len(paths) > 0 || len(custom) > 0 {
		p.firstRules = cmp.Or(p.firstRules, rules)
	}
	for _, path := range paths {
		if p.api.t.err != nil {
			return
		}
		p.addLists(rules, p.requestsTo(at(rules), stage, path))
	}
	for _, statement := range custom {
		p.addStatement(statement)
	}
}

// requestsTo gives a statement's Resource for every method of a path, such as execute-api:/Prod/GET/orders/*.
func (p *resourcePolicy) requestsTo(a build.At, stage *node, path string) *node {
	requests := a.List()
	for _, verb := range p.api.verbs(path) {
		request := a.Join(a.Text("execute-api:/"), stage, a.Text("/"+verb+wildcardPath(path)))
		requests.Items = append(requests.Items, request)
	}
	return requests
}

func (p *resourcePolicy) addLists(rules, requests *node) {
	p.addAccounts("Allow", asList(rules.Get("AwsAccountWhitelist")), requests)
	p.addAccounts("Deny", asList(rules.Get("AwsAccountBlacklist")), requests)
	p.denyIf("NotIpAddress", build.Wrap("aws:SourceIp", asList(rules.Get("IpRangeWhitelist"))), requests)
	p.denyIf("IpAddress", build.Wrap("aws:SourceIp", asList(rules.Get("IpRangeBlacklist"))), requests)
	p.denyIf("StringEquals", networkConditionKeys(rules, "Blacklist"), requests)
	p.denyIf("StringNotEquals", networkConditionKeys(rules, "Whitelist"), requests)
}

func (p *resourcePolicy) addAccounts(effect string, accounts, requests *node) {
	if accounts != nil {
		p.addStatement(invokeStatement(at(accounts), effect, build.Wrap("AWS", accounts), requests))
	}
}

// denyIf allows everyone, and then denies those who meet a condition. It adds nothing if keys is nil.
func (p *resourcePolicy) denyIf(operator string, keys, requests *node) {
	if keys == nil {
		return
	}
	a := at(keys)
	allow := invokeStatement(a, "Allow", a.Text("*"), requests)
	deny := invokeStatement(a, "Deny", a.Text("*"), requests)
	p.addStatement(allow)
	p.addStatement(deny.With("Condition", build.Wrap(operator, keys)))
}

func invokeStatement(a build.At, effect string, principal, requests *node) *node {
	return a.Object(
		field("Effect", a.Text(effect)),
		field("Action", a.Text("execute-api:Invoke")),
		field("Resource", requests),
		field("Principal", principal),
	)
}

func (p *resourcePolicy) addStatement(statement *node) {
	key := statement.Flat()
	if p.seen[key] {
		return
	}
	// Each path repeats the lists, so the limit is checked as the policy grows, and not only when it is done.
	p.api.t.countNodes(statement)
	if p.api.t.err != nil {
		return
	}
	p.seen[key] = true
	p.statements = append(p.statements, statement)
}

// finish writes the statements into the definition, after those that the author's own policy has there.
func (p *resourcePolicy) finish() {
	const key = "x-amazon-apigateway-policy"
	if p.firstRules == nil {
		return
	}
	a := at(p.firstRules)
	policy := cmp.Or(p.api.root.Get(key), a.Object())
	if len(p.statements) > 0 {
		all := slices.Concat(policy.Get("Statement").Each(), p.statements)
		statements := a.List(all...)
		// A lone call may give a whole list, so it is not put into one.
		if len(all) == 1 && build.IsCall(all[0]) {
			statements = all[0]
		}
		policy = policy.With("Version", a.Text(build.PolicyVersion))
		policy = policy.With("Statement", statements)
	}
	p.api.set(policy, key)
}

// networkConditionKeys gives the condition keys for the VPCs and VPC endpoints on the "Whitelist" or the "Blacklist".
// It gives nil if there are none.
func networkConditionKeys(rules *node, list string) *node {
	var vpcs, endpoints []*node
	for _, id := range rules.Get("SourceVpc" + list).Each() {
		switch {
		case strings.HasPrefix(id.Text, "vpce-"):
			endpoints = append(endpoints, id)
		case strings.HasPrefix(id.Text, "vpc-"):
			vpcs = append(vpcs, id)
		case !id.Is(template.Scalar):
			// SAM would sort a parameter by its value. Here it counts as a VPC.
			vpcs = append(vpcs, id)
		}
	}
	vpcs = append(vpcs, rules.Get("IntrinsicVpc"+list).Each()...)
	endpoints = append(endpoints, rules.Get("IntrinsicVpce"+list).Each()...)

	var keys *node
	if len(vpcs) > 0 {
		keys = keys.With("aws:SourceVpc", at(vpcs[0]).List(vpcs...))
	}
	if len(endpoints) > 0 {
		keys = keys.With("aws:SourceVpce", at(endpoints[0]).List(endpoints...))
	}
	return keys
}
