package spec

import (
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

func init() {
	register("CertificateManager", func(s *service) {
		s.harms(Fails, harm{
			types:  "Certificate",
			on:     Created,
			when:   lacksValidationRecord,
			says:   "no DomainValidationOptions item has {its name}, so it waits for a record that nothing makes",
			advice: "Add an item with that DomainName and its HostedZoneId.",
			// The record may be there already, or be made by hand.
			unsure: true,
			source: reportedAt("https://github.com/awsdocs/aws-cloudformation-user-guide/pull/963"),
		})
	})
}

// lacksValidationRecord finds a new name on a certificate that has CloudFormation make the records of other names.
func lacksValidationRecord(e Edit) Hit {
	options := e.After("DomainValidationOptions").Each()
	hasZone := func(option *value.Value) bool { return option.Get("HostedZoneId") != nil }
	if e.After("ValidationMethod").Str() != "DNS" || !slices.ContainsFunc(options, hasZone) {
		return Hit{}
	}
	var validated []*value.Value
	for _, option := range options {
		validated = append(validated, option.Get("DomainName"))
	}
	// The names that the base has certified have their records.
	for _, old := range e.Others(e.Type()) {
		if old.Was() {
			validated = append(validated, old.Before("DomainName"))
			validated = append(validated, old.Before("SubjectAlternativeNames").Each()...)
		}
	}
	names := append([]*value.Value{e.After("DomainName")}, e.After("SubjectAlternativeNames").Each()...)
	for _, name := range names {
		validatesName := func(other *value.Value) bool { return mayShareValidationRecord(name, other) }
		if !slices.ContainsFunc(validated, validatesName) {
			return Hit{Found: true, Amount: name.Label()}
		}
	}
	return Hit{}
}

// mayShareValidationRecord reports whether two names may be the same, apart from a wildcard.
func mayShareValidationRecord(a, b *value.Value) bool {
	if a == nil || b == nil {
		return true
	}
	first := strings.TrimPrefix(strings.ToLower(a.Pattern()), "*.")
	second := strings.TrimPrefix(strings.ToLower(b.Pattern()), "*.")
	if a.Kind() == value.Text && b.Kind() == value.Text {
		return first == second
	}
	// Whatever ${Zone} is, shop.${Zone} is another name.
	isSubdomain := strings.HasSuffix(first, "."+second)
	return !isSubdomain
}
