package spec

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

func init() {
	register("Route53", func(s *service) {
		s.stores("HostedZone", reference, Store{Noun: "hosted zone", Durable: true})
		s.existsOnly("HostedZone", "NameServers", reference, Prerequisite{
			Needs:   "a public zone, which has no VPCs",
			IsUnmet: isKnownPrivateZone,
			Unsure:  true,
		})
		s.namedBy("RecordSet", "", inferred)
		s.claims("RecordSet", reportedAt("https://github.com/PRX/Infrastructure/issues/238"), singleRecord)
		s.claims("RecordSetGroup",
			reportedAt("https://github.com/aws-cloudformation/cloudformation-coverage-roadmap/issues/364"),
			groupedRecords)
		s.claims("HostedZone", api("route53-2013-04-01", "CreateHostedZone"), privateZoneNames)
		s.claims("QueryLoggingConfig", api("route53-2013-04-01", "CreateQueryLoggingConfig"), loggedZone)
		s.edits(row{
			types:   "HostedZone",
			paths:   "DelegationSetId",
			verdict: replaces.because(fixedAtCreation),
			source:  reference,
		})
		s.harms(LosesIdentity, harm{
			types: "HostedZone",
			on:    Leaves,
			when:  whenever(func(e Edit) bool { return e.Before("VPCs") == nil }),
			says:  "lose its name servers",
			advice: "Keep the zone. The registrar has to be told of new ones, which takes up to 48 hours, " +
				"and meanwhile the domain can be hijacked.",
			source: api("route53-2013-04-01", "DeleteHostedZone"),
		})
	})
}

// record claims the name of a record set in its zone, which either the resource or the set itself gives.
func record(r Side, property string, set *value.Value) Claim {
	if set == nil {
		return Claim{Key: []*value.Value{nil}}
	}
	zoneID := cmp.Or(r.Get("HostedZoneId"), set.Get("HostedZoneId"))
	zoneName := cmp.Or(r.Get("HostedZoneName"), set.Get("HostedZoneName"))
	return Claim{
		Noun:   "DNS name",
		Family: "AWS::Route53::RecordSet",
		Path:   Path{property},
		Key:    []*value.Value{normalHost(set.Get("Name")), zoneID, normalHost(zoneName)},
		Detail: value.NewMap(set.Pos, []value.Entry{
			{Key: "Type", Value: set.Get("Type")},
			{Key: "Set", Value: set.Get("SetIdentifier")},
		}),
		Clashes: recordsClash,
	}
}

// normalHost writes a host name in small letters and without its final dot. It leaves a secret as it is, and also a
// name with a reference, which may change with what it refers to.
func normalHost(name *value.Value) *value.Value {
	if name == nil || name.Has(value.Secret|value.HasRef) {
		return name
	}
	if name.Kind() == value.Text {
		name = value.NewText(name.Pos, strings.ToLower(name.Text))
	}
	return value.NewText(name.Pos, strings.TrimSuffix(name.Pattern(), "."))
}

// recordsClash compares the details of two records of one name. Records can share a name if their types or their
// SetIdentifiers differ, but a CNAME shares it with no other type.
func recordsClash(a, b *value.Value) bool {
	if a.Get("Type").Same(b.Get("Type")) {
		return a.Get("Set") == nil || b.Get("Set") == nil || a.Same(b)
	}
	areKnown := !a.Has(value.HasUnknown) && !b.Has(value.HasUnknown)
	hasCNAME := a.Get("Type").Str() == "CNAME" || b.Get("Type").Str() == "CNAME"
	return areKnown && hasCNAME
}

func singleRecord(r Side) []Claim {
	return []Claim{record(r, "Name", r.Get())}
}

func groupedRecords(r Side) (claims []Claim) {
	for _, set := range r.Get("RecordSets").Each() {
		claims = append(claims, record(r, "RecordSets", set))
	}
	return claims
}

// privateZoneNames allows a VPC one private zone of each name. Public zones may share a name.
func privateZoneNames(r Side) []Claim {
	var claims []Claim
	for _, vpc := range r.Get("VPCs").Each() {
		if id := vpc.Get("VPCId"); id != nil {
			key := []*value.Value{normalHost(r.Get("Name")), id}
			claims = append(claims, Claim{Noun: "private zone name", Path: Path{"Name"}, Key: key})
		}
	}
	return claims
}

// loggedZone allows a zone one query logging configuration.
func loggedZone(r Side) []Claim {
	return []Claim{claimOf(r, "hosted zone", "HostedZoneId")}
}

// isKnownPrivateZone reports whether a zone has a VPC in every outcome.
func isKnownPrivateZone(r Side) bool {
	return slices.ContainsFunc(r.Get("VPCs").Each(), func(vpc *value.Value) bool { return vpc.Kind() == value.Map })
}
