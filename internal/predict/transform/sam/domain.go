package sam

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/transform/build"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// domainKind is how one kind of API declares a custom domain and maps a path of it.
type domainKind struct {
	// idPrefix starts the domain's ID, and mappingIDEnding ends that of each mapping.
	idPrefix, mappingIDEnding string
	domainType, mappingType   string
	// These are the mapping's properties for the domain, the API and the path.
	domainKey, apiKey, pathKey string
}

var (
	publicRestDomain = &domainKind{
		idPrefix:        "ApiGatewayDomainName",
		mappingIDEnding: "BasePathMapping",
		domainType:      "AWS::ApiGateway::DomainName",
		mappingType:     "AWS::ApiGateway::BasePathMapping",
		domainKey:       "DomainName",
		apiKey:          "RestApiId",
		pathKey:         "BasePath",
	}
	privateRestDomain = &domainKind{
		idPrefix:        "ApiGatewayDomainNameV2",
		mappingIDEnding: "BasePathMapping",
		domainType:      "AWS::ApiGateway::DomainNameV2",
		mappingType:     "AWS::ApiGateway::BasePathMappingV2",
		domainKey:       "DomainNameArn",
		apiKey:          "RestApiId",
		pathKey:         "BasePath",
	}
	// v2Domain is that of an HTTP or WebSocket API.
	v2Domain = &domainKind{
		idPrefix:        "ApiGatewayDomainNameV2",
		mappingIDEnding: "ApiMapping",
		domainType:      "AWS::ApiGatewayV2::DomainName",
		mappingType:     "AWS::ApiGatewayV2::ApiMapping",
		domainKey:       "DomainName",
		apiKey:          "ApiId",
		pathKey:         "ApiMappingKey",
	}
)

// domain is an API's Domain being expanded. It builds nodes at that property's position.
type domain struct {
	build.At
	api      *resource
	settings *node
	kind     *domainKind
	// id is named after the domain's name, so that APIs with one domain share one resource.
	id string
	// endpoint is REGIONAL, EDGE or PRIVATE.
	endpoint *node
}

// addDomain adds an API's custom domain, its path mappings and its DNS records.
func (r *resource) addDomain(stageID string) {
	settings := r.literal(r.get("Domain"), "Domain")
	if settings == nil {
		return
	}
	r.t.hashByValue(settings)
	d := &domain{At: at(settings), api: r, settings: settings}
	d.endpoint = cmp.Or(settings.Get("EndpointConfiguration"), d.Text("REGIONAL"))
	switch {
	case samType(r.node) != "Api":
		d.kind = v2Domain
	case d.endpointType() == "PRIVATE":
		d.kind = privateRestDomain
	default:
		d.kind = publicRestDomain
	}
	d.id = d.kind.idPrefix + r.t.hash(settings.Get("DomainName"))

	r.share(d.id, d.kind.domainType, d.properties(), r.node)
	r.publishAs("DomainName", d.id)
	r.publishAs("DomainNameV2", d.id)
	if d.kind == privateRestDomain {
		d.addAccessAssociation()
	}
	d.addMappings(stageID)
	d.addRecords()
}

func (d *domain) endpointType() string {
	return d.api.t.name(d.endpoint)
}

// pick gives a map of those of the domain's settings that have one of the keys.
func (d *domain) pick(keys ...string) *node {
	return d.Object(build.Pick(d.settings, keys...)...)
}

func (d *domain) properties() *node {
	mutualTLS := given(d.settings.Get("MutualTlsAuthentication"))
	switch d.kind {
	case v2Domain:
		return d.v2Properties().With("MutualTlsAuthentication", mutualTLS)
	case publicRestDomain:
		return d.restProperties().With("MutualTlsAuthentication", mutualTLS)
	}
	return d.restProperties()
}

func (d *domain) v2Properties() *node {
	config := d.pick("CertificateArn", "SecurityPolicy", "OwnershipVerificationCertificateArn")
	return d.Object(
		field("DomainName", d.settings.Get("DomainName")),
		field("DomainNameConfigurations", d.List(config.With("EndpointType", d.endpoint))),
	)
}

func (d *domain) restProperties() *node {
	props := d.pick(
		"DomainName", "SecurityPolicy", "EndpointAccessMode", "Policy", "OwnershipVerificationCertificateArn")
	a := at(d.endpoint)
	props = props.With("EndpointConfiguration", a.Object(
		field("Types", a.List(d.endpoint)),
		field("IpAddressType", d.settings.Get("IpAddressType")),
	))
	certificateKey := "CertificateArn"
	if d.endpointType() == "REGIONAL" {
		certificateKey = "RegionalCertificateArn"
	}
	return props.With(certificateKey, d.settings.Get("CertificateArn"))
}

// addAccessAssociation lets a VPC endpoint reach a private domain.
func (d *domain) addAccessAssociation() {
	access := d.settings.Get("AccessAssociation")
	if access == nil {
		return
	}
	vpcEndpoint := access.Get("VpcEndpointId")
	id := "DomainNameAccessAssociation" + d.api.t.hash(d.List(vpcEndpoint, d.Text(d.id)))
	association := d.Object(
		field("DomainNameArn", d.Ref(d.id)),
		field("AccessAssociationSourceType", d.Text("VPCE")),
		field("AccessAssociationSource", vpcEndpoint),
	)
	d.api.share(id, "AWS::ApiGateway::DomainNameAccessAssociation", association, d.api.node)
}

// addMappings maps each BasePath to the stage, or the domain's root if there is none.
func (d *domain) addMappings(stageID string) {
	paths := given(d.settings.Get("BasePath")).Each()
	if len(paths) == 0 {
		d.addMapping(nil, stageID)
	}
	// If two paths give one ID, SAM keeps the last.
	for _, path := range slices.Backward(paths) {
		d.addMapping(path, stageID)
	}
}

// addMapping adds the mapping of one path, unless its ID is taken. A nil path is the domain's root.
func (d *domain) addMapping(path *node, stageID string) {
	a := d.MovedTo(path)
	text, _ := d.api.t.value(path)
	id := d.api.id + template.Alphanumeric(text) + d.kind.mappingIDEnding
	if d.api.t.get(id) != nil {
		return
	}
	if normalized := d.normalizePath(text); normalized != text {
		path = a.Text(normalized)
	}
	d.api.add(id, d.kind.mappingType, a.Object(
		field(d.kind.domainKey, a.Ref(d.id)),
		field(d.kind.apiKey, a.Ref(d.api.id)),
		field("Stage", a.Ref(stageID)),
		field(d.kind.pathKey, path),
	))
}

// normalizePath gives a base path as SAM writes it into the mapping.
func (d *domain) normalizePath(path string) string {
	if d.kind == v2Domain {
		return strings.Trim(path, "/")
	}
	if d.api.t.isFalse(d.settings.Get("NormalizeBasePath")) {
		return path
	}
	return template.Alphanumeric(path)
}

// cloudFrontZone is the hosted zone of every CloudFront distribution.
const cloudFrontZone = "Z2FDTNDATAQYW2"

// addRecords points the domain's name at it in Route 53. The domains of one hosted zone share one group of records.
func (d *domain) addRecords() {
	r := d.api
	dns := r.literal(d.settings.Get("Route53"), "Domain.Route53")
	if dns == nil {
		return
	}
	a := at(dns)
	name := d.settings.Get("DomainName")
	record := build.Overlay(a.Object(build.Pick(dns, "Region", "SetIdentifier")...),
		field("Name", name),
		field("AliasTarget", d.aliasTarget(dns)),
	)
	recordTypes := []string{"A"}
	if r.t.isTrue(dns.Get("IpV6")) {
		recordTypes = append(recordTypes, "AAAA")
	}
	records := a.List()
	for _, recordType := range recordTypes {
		records.Items = append(records.Items, a.When(r.condition(), record.With("Type", a.Text(recordType))))
	}

	groupKey := cmp.Or(dns.Get("HostedZoneId"), dns.Get("HostedZoneName"))
	if d.kind != v2Domain && r.t.isTrue(dns.Get("SeparateRecordSetGroup")) {
		groupKey = a.List(groupKey, name)
	}
	group := a.Object(build.Pick(dns, "HostedZoneId", "HostedZoneName")...).With("RecordSets", records)
	r.share("RecordSetGroup"+r.t.hash(groupKey), "AWS::Route53::RecordSetGroup", group, r.node, "RecordSets")
}

// aliasTarget gives where the domain's records point, which depends on the type of its endpoint.
func (d *domain) aliasTarget(dns *node) *node {
	a := at(dns)
	var zone, host *node
	switch d.endpointType() {
	case "REGIONAL":
		zone = a.GetAtt(d.id, "RegionalHostedZoneId")
		host = a.GetAtt(d.id, "RegionalDomainName")
	case "EDGE":
		zone = a.Text(cloudFrontZone)
		host = cmp.Or(dns.Get("DistributionDomainName"), a.GetAtt(d.id, "DistributionDomainName"))
	default:
		zone = dns.Get("VpcEndpointHostedZoneId")
		host = dns.Get("VpcEndpointDomainName")
	}
	target := a.Object(build.Pick(dns, "EvaluateTargetHealth")...)
	return build.Overlay(target, field("HostedZoneId", zone), field("DNSName", host))
}
