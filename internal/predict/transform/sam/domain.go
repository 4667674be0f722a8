package sam

import (
	"cmp"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// domain adds an API's custom domain, its path mappings and its DNS records.
func (r *resource) domain(stage string, v2 bool) {
	d := r.get("Domain")
	if d == nil {
		return
	}
	if isComputed(d) {
		r.gap("Domain is computed, so what SAM generates from it is not known", d)
		return
	}
	prefix, domainType, mappingType, mapping := "ApiGatewayDomainName", "ApiGateway::DomainName", "ApiGateway::BasePathMapping", "BasePathMapping"
	endpoint, _ := r.t.value(d.Get("EndpointConfiguration"))
	if v2 {
		prefix, domainType, mappingType, mapping = prefix+"V2", "ApiGatewayV2::DomainName", "ApiGatewayV2::ApiMapping", "ApiMapping"
	} else if endpoint == "PRIVATE" {
		prefix, domainType, mappingType = prefix+"V2", domainType+"V2", mappingType+"V2"
	}
	a, condition := at(d.Pos), r.node.Get("Condition")
	id := prefix + r.t.hash(d.Get("DomainName"))
	r.share(id, domainType, overlay(without(d, "BasePath", "NormalizeBasePath", "Route53", "AccessAssociation"), r.propagatedTags()), condition)
	r.t.aliases[r.id+".DomainName"], r.t.aliases[r.id+".DomainNameV2"] = id, id

	paths := d.Get("BasePath").Each()
	if len(paths) == 0 {
		paths = []*node{a.text("")}
	}
	for _, path := range paths {
		text, _ := r.t.value(path)
		name := r.id + template.Alphanumeric(text) + mapping
		if r.t.get(name) != nil {
			continue
		}
		if v2 {
			r.add(name, mappingType, at(path.Pos).object(field("DomainName", a.ref(id)), field("ApiId", a.ref(r.id)), field("Stage", a.ref(stage)), field("ApiMappingKey", path)))
		} else {
			r.add(name, mappingType, at(path.Pos).object(field("DomainName", a.ref(id)), field("RestApiId", a.ref(r.id)), field("Stage", a.ref(stage)), field("BasePath", path)))
		}
	}
	if access := d.Get("AccessAssociation"); access != nil {
		r.share("DomainNameAccessAssociation"+r.t.hash(a.list(access, d.Get("DomainName"))), "ApiGateway::DomainNameAccessAssociation",
			a.object(field("DomainNameArn", a.ref(id)), field("AccessAssociationSource", access.Get("VpcEndpointId"))), condition)
	}
	if dns := d.Get("Route53"); dns != nil {
		zone := []string{"HostedZoneId", "HostedZoneName"}
		key := cmp.Or(dns.Get(zone[0]), dns.Get(zone[1]))
		if r.t.isTrue(dns.Get("SeparateRecordSetGroup")) {
			key = a.list(key, d.Get("DomainName"))
		}
		record := overlay(without(dns, zone...), field("Name", d.Get("DomainName")), field("AliasTarget", a.ref(id)))
		r.share("RecordSetGroup"+r.t.hash(key), "Route53::RecordSetGroup",
			overlay(at(dns.Pos).object(pick(dns, zone...)...), field("RecordSets", a.list(a.when(condition, record)))), condition)
	}
}
