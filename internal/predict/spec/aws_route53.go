package spec

import (
	"cmp"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

func init() {
	register("Route53", func(s *service) {
		s.stores("HostedZone", reference, Store{Noun: "hosted zone", Durable: true})
		s.namedBy("RecordSet", "", inferred)
		s.claims("RecordSet", reportedAt("https://github.com/PRX/Infrastructure/issues/238"), func(r Side) []Claim { return []Claim{record(r, "Name", r.Get())} })
		s.claims("RecordSetGroup", reportedAt("https://github.com/aws-cloudformation/cloudformation-coverage-roadmap/issues/364"), func(r Side) (claims []Claim) {
			for _, set := range r.Get("RecordSets").Each() {
				claims = append(claims, record(r, "RecordSets", set))
			}
			return claims
		})
		s.edits(
			row{types: "HostedZone", paths: "DelegationSetId", source: reference, verdict: replaces.because(fixedAtCreation)},
		)
		s.harms(LosesIdentity, harm{types: "HostedZone", on: Leaves, source: api("route53-2013-04-01", "DeleteHostedZone"), when: holds(func(e Edit) bool { return e.Before("VPCs") == nil }), says: "lose its name servers",
			advice: "Keep the zone. The registrar has to be told of new ones, which takes up to 48 hours, and meanwhile the domain can be hijacked."})
	})
}

// record claims a name in a zone. Records share one if their types or their SetIdentifiers differ, but a CNAME shares with no other type.
func record(r Side, path string, set *value.Value) Claim {
	host := func(v *value.Value) *value.Value {
		if v == nil || v.Has(value.Secret|value.HasRef) { // it may change with what it refers to
			return v
		}
		if v.Kind() == value.Text {
			v = value.NewText(v.Pos, strings.ToLower(v.Text))
		}
		return value.NewText(v.Pos, strings.TrimSuffix(v.Pattern(), "."))
	}
	zone := func(key string) *value.Value { return cmp.Or(r.Get(key), set.Get(key)) }
	if set == nil {
		return Claim{Key: []*value.Value{nil}}
	}
	return Claim{
		Noun: "DNS name", Family: "AWS::Route53::RecordSet", Path: Path{path}, Key: []*value.Value{host(set.Get("Name")), zone("HostedZoneId"), host(zone("HostedZoneName"))},
		Detail: value.NewMap(set.Pos, []value.Entry{{Key: "Type", Value: set.Get("Type")}, {Key: "Set", Value: set.Get("SetIdentifier")}}),
		Clashes: func(a, b *value.Value) bool {
			if !a.Get("Type").Same(b.Get("Type")) {
				return !a.Has(value.HasUnknown) && !b.Has(value.HasUnknown) && (a.Get("Type").Str() == "CNAME" || b.Get("Type").Str() == "CNAME")
			}
			return a.Get("Set") == nil || b.Get("Set") == nil || a.Same(b)
		},
	}
}
