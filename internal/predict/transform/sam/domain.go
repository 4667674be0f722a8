package sam

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// domainKind is how one kind of API declares a custom domain and maps a path of it.
type domainKind struct {
	idPrefix, domainType, mappingType string
	// These are the mapping's properties for the domain, the API and the path.
	domainKey, apiKey, pathKey string
}

var (
	publicDomain  = domainKind{"ApiGatewayDomainName", "ApiGateway::DomainName", "ApiGateway::BasePathMapping", "DomainName", "RestApiId", "BasePath"}
	privateDomain = domainKind{"ApiGatewayDomainNameV2", "ApiGateway::DomainNameV2", "ApiGateway::BasePathMappingV2", "DomainNameArn", "RestApiId", "BasePath"}
	v2Domain      = domainKind{"ApiGatewayDomainNameV2", "ApiGatewayV2::DomainName", "ApiGatewayV2::ApiMapping", "DomainName", "ApiId", "ApiMappingKey"}
)

// domain adds an API's custom domain, its path mappings and its DNS records.
func (r *resource) domain(stage string, v2 bool) {
	d := r.known(r.get("Domain"), "Domain")
	if d == nil {
		return
	}
	r.t.settle(d)
	a := at(d.Pos)
	endpoint, certificate := cmp.Or(d.Get("EndpointConfiguration"), a.text("REGIONAL")), d.Get("CertificateArn")
	k, props := publicDomain, overlay(a.object(pick(d, "DomainName", "SecurityPolicy", "EndpointAccessMode", "Policy", "OwnershipVerificationCertificateArn")...),
		field("EndpointConfiguration", at(endpoint.Pos).object(field("Types", at(endpoint.Pos).list(endpoint)), field("IpAddressType", d.Get("IpAddressType")))))
	switch name := r.t.name(endpoint); {
	case v2:
		config := overlay(a.object(pick(d, "CertificateArn", "SecurityPolicy", "OwnershipVerificationCertificateArn")...), field("EndpointType", endpoint))
		k, props = v2Domain, a.object(field("DomainName", d.Get("DomainName")), field("DomainNameConfigurations", a.list(config)))
	case name == "PRIVATE":
		k, props = privateDomain, props.With("CertificateArn", certificate)
	case name == "REGIONAL":
		props = props.With("RegionalCertificateArn", certificate)
	default:
		props = props.With("CertificateArn", certificate)
	}
	id := k.idPrefix + r.t.hash(d.Get("DomainName"))
	if access := d.Get("AccessAssociation"); k != privateDomain {
		props = props.With("MutualTlsAuthentication", given(d.Get("MutualTlsAuthentication")))
	} else if source := access.Get("VpcEndpointId"); access != nil {
		r.share("DomainNameAccessAssociation"+r.t.hash(a.list(source, a.text(id))), "ApiGateway::DomainNameAccessAssociation",
			a.object(field("DomainNameArn", a.ref(id)), field("AccessAssociationSourceType", a.text("VPCE")), field("AccessAssociationSource", source)), r.node)
	}
	r.share(id, k.domainType, props, r.node)
	r.t.aliases[r.id+".DomainName"], r.t.aliases[r.id+".DomainNameV2"] = id, id
	r.mapPaths(k, id, stage)
	r.records(k, id, r.t.name(endpoint))
}

func (r *resource) mapPaths(k domainKind, domain, stage string) {
	d := r.get("Domain")
	paths := given(d.Get("BasePath")).Each()
	if len(paths) == 0 {
		paths = []*node{nil}
	}
	_, ending, _ := strings.Cut(strings.TrimSuffix(k.mappingType, "V2"), "::")
	for _, path := range slices.Backward(paths) { // of two with one ID, the last counts
		a := at(d.Pos).of(path)
		text, _ := r.t.value(path)
		id, written := r.id+template.Alphanumeric(text)+ending, text
		if k == v2Domain {
			written = strings.Trim(text, "/")
		} else if !r.t.isFalse(d.Get("NormalizeBasePath")) {
			written = template.Alphanumeric(text)
		}
		if written != text {
			path = a.text(written)
		}
		if r.t.get(id) == nil {
			r.add(id, k.mappingType, a.object(field(k.domainKey, a.ref(domain)), field(k.apiKey, a.ref(r.id)), field("Stage", a.ref(stage)), field(k.pathKey, path)))
		}
	}
}

// cloudFrontZone is the hosted zone of every CloudFront distribution.
const cloudFrontZone = "Z2FDTNDATAQYW2"

func (r *resource) records(k domainKind, domain, endpoint string) {
	dns, name := r.known(r.get("Domain", "Route53"), "Domain.Route53"), r.get("Domain", "DomainName")
	if dns == nil {
		return
	}
	a := at(dns.Pos)
	zone, host := dns.Get("VpcEndpointHostedZoneId"), dns.Get("VpcEndpointDomainName")
	switch endpoint {
	case "REGIONAL":
		zone, host = a.getAtt(domain, "RegionalHostedZoneId"), a.getAtt(domain, "RegionalDomainName")
	case "EDGE":
		zone, host = a.text(cloudFrontZone), cmp.Or(dns.Get("DistributionDomainName"), a.getAtt(domain, "DistributionDomainName"))
	}
	record := overlay(a.object(pick(dns, "Region", "SetIdentifier")...), field("Name", name),
		field("AliasTarget", overlay(a.object(pick(dns, "EvaluateTargetHealth")...), field("HostedZoneId", zone), field("DNSName", host))))
	records := a.list(a.when(r.node.Get("Condition"), record.With("Type", a.text("A"))))
	if r.t.isTrue(dns.Get("IpV6")) {
		records.Items = append(records.Items, a.when(r.node.Get("Condition"), record.With("Type", a.text("AAAA"))))
	}
	key := cmp.Or(dns.Get("HostedZoneId"), dns.Get("HostedZoneName"))
	if k != v2Domain && r.t.isTrue(dns.Get("SeparateRecordSetGroup")) {
		key = a.list(key, name)
	}
	r.share("RecordSetGroup"+r.t.hash(key), "Route53::RecordSetGroup",
		a.object(pick(dns, "HostedZoneId", "HostedZoneName")...).With("RecordSets", records), r.node, "RecordSets")
}
