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

func groupRule(r Side) []Claim {
	c := claimOf(r, "rule", "IpProtocol", "FromPort", "ToPort", "GroupId", "GroupName", "CidrIp", "CidrIpv6",
		"SourceSecurityGroupId", "SourceSecurityGroupName", "SourcePrefixListId", "DestinationSecurityGroupId", "DestinationPrefixListId")
	c.Shared = true
	return []Claim{c}
}

// egressRules lists the rules of a group that stays, on each side.
func egressRules(group Resource) (before, after []*value.Value, first Resource) {
	before, after = group.Before("SecurityGroupEgress").Each(), slices.Clone(group.After("SecurityGroupEgress").Each())
	for _, rule := range group.Others("AWS::EC2::SecurityGroupEgress") {
		if refersTo(rule.Before("GroupId"), group) && rule.Was() {
			before = append(slices.Clone(before), rule.Before())
		}
		if refersTo(rule.After("GroupId"), group) && rule.Is() {
			if after = append(after, rule.After()); first == nil {
				first = rule
			}
		}
	}
	return before, after, first
}

func firstEgress(group Resource) bool {
	before, after, _ := egressRules(group)
	return len(before) == 0 && len(after) > 0 && group.Stays() && !slices.ContainsFunc(after, func(rule *value.Value) bool {
		return rule.Get("IpProtocol").Str() == "-1" && rule.Get("CidrIp").Str() == "0.0.0.0/0"
	})
}

func addsFirstEgress(e Edit) Hit {
	group := e.Target(e.After("GroupId"))
	if group == nil || group.After("SecurityGroupEgress") != nil || !group.Stays() || !firstEgress(group) {
		return Hit{}
	}
	_, _, first := egressRules(group)
	return found(first != nil && first.ID() == e.ID())
}

// opening is a rule that admits the internet.
type opening struct {
	from        netip.Prefix
	protocol    string
	first, last float64
}

// openings keeps the rules that do. Ports that are not known may be any.
func openings(rules []*value.Value) (all []opening) {
	for _, rule := range rules {
		from, wide := internet(cmp.Or(rule.Get("CidrIp"), rule.Get("CidrIpv6")))
		protocol := strings.ToLower(rule.Get("IpProtocol").Pattern())
		o := opening{from: from, protocol: cmp.Or(map[string]string{"6": "tcp", "17": "udp", "1": "icmp", "58": "icmpv6", "all": "-1"}[protocol], protocol), last: 65535}
		first, firstKnown := number(rule.Get("FromPort"))
		if last, known := number(rule.Get("ToPort")); known && firstKnown && (o.protocol == "tcp" || o.protocol == "udp") {
			o.first, o.last = first, last
		} else if port := rule.Get("FromPort"); port.Has(value.HasUnknown) {
			o.protocol += " port " + plain(port)
		}
		if wide {
			all = append(all, o)
		}
	}
	return all
}

// isCoveredBy reports whether some openings together admit all that o does. They are in order of their first port.
func (o opening) isCoveredBy(others []opening) bool {
	for _, other := range others {
		if within(o.from, other.from) && (other.protocol == o.protocol || other.protocol == "-1") && other.first <= o.first {
			o.first = max(o.first, other.last+1)
		}
	}
	return o.first > o.last
}

func (o opening) String() string {
	switch {
	case o.protocol == "-1":
		return "every port to " + o.from.String()
	case o.first == o.last:
		return fmt.Sprintf("%s port %.0f to %s", o.protocol, o.first, o.from)
	case o.protocol == "tcp" || o.protocol == "udp":
		return fmt.Sprintf("%s ports %.0f-%.0f to %s", o.protocol, o.first, o.last, o.from)
	}
	return o.protocol + " to " + o.from.String()
}

// opensPorts holds a group's rules, or one that stands alone, against all that the group had.
func opensPorts(e Edit) (worst Hit) {
	group, rules, id := e.Resource, e.New.Each(), (*value.Value)(nil)
	if e.Type() != "AWS::EC2::SecurityGroup" {
		id = cmp.Or(e.After("GroupId"), e.After("GroupName"))
		group, rules = e.Target(id), []*value.Value{e.After()}
	}
	now := openings(rules)
	if now == nil {
		return Hit{}
	}
	isNew := group != nil && !group.Was()
	var had []*value.Value
	for _, old := range e.Others("AWS::EC2::SecurityGroup") { // a new group may be one that goes, under another ID
		if group != nil && (old.ID() == group.ID() || isNew && old.After() == nil) && old.Was() {
			had = append(had, old.Before("SecurityGroupIngress").Each()...)
		}
	}
	for _, old := range e.Others("AWS::EC2::SecurityGroupIngress") {
		if of := cmp.Or(old.Before("GroupId"), old.Before("GroupName")); of != nil && (of.Same(id) || group != nil && (refersTo(of, group) || isNew && old.After() == nil)) && old.Was() {
			had = append(had, old.Before())
		}
	}
	before := openings(had)
	slices.SortFunc(before, func(a, b opening) int { return cmp.Compare(a.first, b.first) })
	for _, o := range now {
		hit := Hit{Found: !o.isCoveredBy(before), Amount: o.String()}
		if strings.HasPrefix(o.protocol, "icmp") || isNew && o.first == o.last && (o.first == 80 || o.first == 443) {
			hit.Weight = Slight
		}
		if hit.Found && (!worst.Found || hit.Weight < worst.Weight) {
			worst = hit
		}
	}
	return worst
}

const (
	closesEgress = "end the group's default, which allowed all outbound traffic"
	keepEgress   = "Add a rule for each place that its members call, or one that allows all."
)
