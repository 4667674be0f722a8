package spec

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

// This file has the functions behind EC2's facts on security groups.

// groupRule claims a rule that stands alone, since a group cannot have the same one twice.
func groupRule(r Side) []Claim {
	c := claimOf(r, "rule", "IpProtocol", "FromPort", "ToPort", "GroupId", "GroupName", "CidrIp", "CidrIpv6",
		"SourceSecurityGroupId", "SourceSecurityGroupName", "SourcePrefixListId",
		"DestinationSecurityGroupId", "DestinationPrefixListId")
	c.Shared = true
	return []Claim{c}
}

// egress has a group's outbound rules on each side: its own, and those that are resources.
type egress struct {
	before, after []*value.Value
	// firstResource is the head's first rule that is a resource, or nil.
	firstResource Resource
}

func egressOf(group Resource) egress {
	rules := egress{
		before: slices.Clone(group.Before("SecurityGroupEgress").Each()),
		after:  slices.Clone(group.After("SecurityGroupEgress").Each()),
	}
	for _, rule := range group.Others("AWS::EC2::SecurityGroupEgress") {
		if refersTo(rule.Before("GroupId"), group) && rule.Was() {
			rules.before = append(rules.before, rule.Before())
		}
		if refersTo(rule.After("GroupId"), group) && rule.Is() {
			rules.after = append(rules.after, rule.After())
			if rules.firstResource == nil {
				rules.firstResource = rule
			}
		}
	}
	return rules
}

// losesDefaultEgress reports whether a group that stays gets its first outbound rules, and none allows everything.
func losesDefaultEgress(group Resource) bool {
	rules := egressOf(group)
	getsFirstRules := len(rules.before) == 0 && len(rules.after) > 0
	return getsFirstRules && group.Stays() && !slices.ContainsFunc(rules.after, allowsAllTraffic)
}

func allowsAllTraffic(rule *value.Value) bool {
	return rule.Get("IpProtocol").Str() == anyProtocol && rule.Get("CidrIp").Str() == "0.0.0.0/0"
}

// addsFirstEgress finds a new rule that ends its group's default. So that a group is reported once, it passes over
// all but the first such rule, and over a group that has rules of its own.
func addsFirstEgress(e Edit) Hit {
	group := e.Target(e.After("GroupId"))
	if group == nil || group.After("SecurityGroupEgress") != nil {
		return Hit{}
	}
	if !group.Stays() || !losesDefaultEgress(group) {
		return Hit{}
	}
	first := egressOf(group).firstResource
	return found(first != nil && first.ID() == e.ID())
}

// opening is a rule that admits the internet.
type opening struct {
	from        netip.Prefix
	protocol    string
	first, last float64
}

const (
	anyProtocol = "-1"
	maxPort     = 65535
	httpPort    = 80
	httpsPort   = 443
)

// protocolAliases gives the usual spelling of the protocols that have two.
var protocolAliases = map[string]string{"6": "tcp", "17": "udp", "1": "icmp", "58": "icmpv6", "all": anyProtocol}

// openings reads the rules that admit the internet, and passes over the others.
func openings(rules []*value.Value) []opening {
	var all []opening
	for _, rule := range rules {
		if o := readOpening(rule); isInternet(o.from) {
			all = append(all, o)
		}
	}
	return all
}

// readOpening reads a rule. Ports that are not known may be any.
func readOpening(rule *value.Value) opening {
	protocol := strings.ToLower(rule.Get("IpProtocol").Pattern())
	o := opening{
		from:     parseRange(cmp.Or(rule.Get("CidrIp"), rule.Get("CidrIpv6"))),
		protocol: cmp.Or(protocolAliases[protocol], protocol),
		last:     maxPort,
	}
	fromPort := rule.Get("FromPort")
	first, firstKnown := number(fromPort)
	last, lastKnown := number(rule.Get("ToPort"))
	switch {
	case firstKnown && lastKnown && o.hasPorts():
		o.first = first
		o.last = last
	case fromPort.Has(value.HasUnknown):
		// The unknown becomes part of the protocol, so that a rule on another port does not cover it.
		o.protocol += " port " + plain(fromPort)
	}
	return o
}

func (o opening) hasPorts() bool {
	return o.protocol == "tcp" || o.protocol == "udp"
}

func (o opening) isWebPort() bool {
	return o.first == o.last && (o.first == httpPort || o.first == httpsPort)
}

// isCoveredBy reports whether some openings together admit all that o does. They are in order of their first port.
func (o opening) isCoveredBy(others []opening) bool {
	firstUncovered := o.first
	for _, other := range others {
		coversProtocol := other.protocol == o.protocol || other.protocol == anyProtocol
		if coversProtocol && within(o.from, other.from) && other.first <= firstUncovered {
			firstUncovered = max(firstUncovered, other.last+1)
		}
	}
	return firstUncovered > o.last
}

func (o opening) String() string {
	switch {
	case o.protocol == anyProtocol:
		return "every port to " + o.from.String()
	case o.first == o.last:
		return fmt.Sprintf("%s port %.0f to %s", o.protocol, o.first, o.from)
	case o.hasPorts():
		return fmt.Sprintf("%s ports %.0f-%.0f to %s", o.protocol, o.first, o.last, o.from)
	}
	return o.protocol + " to " + o.from.String()
}

// opensPorts finds what a group's inbound rules, or one that stands alone, open to the internet that the group did
// not have open. It gives the first of the gravest such openings.
func opensPorts(e Edit) Hit {
	group := e.Resource
	rules := e.New.Each()
	var groupID *value.Value
	if e.Type() != "AWS::EC2::SecurityGroup" {
		groupID = cmp.Or(e.After("GroupId"), e.After("GroupName"))
		group = e.Target(groupID)
		rules = []*value.Value{e.After()}
	}
	now := openings(rules)
	if now == nil {
		return Hit{}
	}
	before := openings(baseIngress(e, group, groupID))
	slices.SortFunc(before, func(a, b opening) int { return cmp.Compare(a.first, b.first) })

	var gravest Hit
	for _, o := range now {
		if o.isCoveredBy(before) {
			continue
		}
		hit := Hit{Found: true, Amount: o.String()}
		isNewWebServer := isNewGroup(group) && o.isWebPort()
		if isNewWebServer || strings.HasPrefix(o.protocol, "icmp") {
			hit.Weight = Slight
		}
		if !gravest.Found || hit.Weight < gravest.Weight {
			gravest = hit
		}
	}
	return gravest
}

func isNewGroup(group Resource) bool {
	return group != nil && !group.Was()
}

// baseIngress lists the inbound rules that a group had in the base. The group is nil if it is outside the stack, and
// groupID, which is how a rule that stands alone names it, may be nil too.
// A new group may be one that goes, under another logical ID. So it counts as having had every rule that goes.
func baseIngress(e Edit, group Resource, groupID *value.Value) []*value.Value {
	isNew := isNewGroup(group)
	mayBeRenamed := func(old Resource) bool { return isNew && old.After() == nil }

	var rules []*value.Value
	for _, old := range e.Others("AWS::EC2::SecurityGroup") {
		isThisGroup := group != nil && old.ID() == group.ID()
		if (isThisGroup || mayBeRenamed(old)) && old.Was() {
			rules = append(rules, old.Before("SecurityGroupIngress").Each()...)
		}
	}
	for _, old := range e.Others("AWS::EC2::SecurityGroupIngress") {
		owner := cmp.Or(old.Before("GroupId"), old.Before("GroupName"))
		if owner == nil {
			continue
		}
		isOfThisGroup := owner.Same(groupID) || group != nil && refersTo(owner, group)
		if (isOfThisGroup || mayBeRenamed(old)) && old.Was() {
			rules = append(rules, old.Before())
		}
	}
	return rules
}

const (
	closesEgress = "end the group's default, which allowed all outbound traffic"
	keepEgress   = "Add a rule for each place that its members call, or one that allows all."
)
