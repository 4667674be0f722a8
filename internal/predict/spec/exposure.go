package spec

import (
	"net/netip"
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

// This file has what several services' facts on exposure share.

// publicDatabase is the fact on PubliclyAccessible.
func publicDatabase(types string) harm {
	return harm{
		types:  types,
		paths:  "PubliclyAccessible",
		on:     Edited | Created,
		absent: "false",
		when:   becomes("true").surely,
		says:   "get a public address, so that only its security groups keep the internet out",
		source: reference,
	}
}

// A public range with a longer prefix than these is small enough to be somebody's own network.
const (
	maxInternetBitsIPv4 = 16
	maxInternetBitsIPv6 = 32
)

// privateRanges are not routed on the internet.
var privateRanges = []string{
	"10.0.0.0/8", "172.16.0.0/12", "192.168.0.0/16", "100.64.0.0/10", "169.254.0.0/16", "198.18.0.0/15", "fc00::/7",
}

// parseRange reads a range of addresses. The result is not valid if the value is none.
func parseRange(v *value.Value) netip.Prefix {
	block, _ := netip.ParsePrefix(v.Str())
	return block.Masked()
}

// isInternet reports whether a range is public, and too large to be somebody's own.
func isInternet(block netip.Prefix) bool {
	maxBits := maxInternetBitsIPv6
	if block.Addr().Is4() {
		maxBits = maxInternetBitsIPv4
	}
	if !block.IsValid() || block.Bits() > maxBits {
		return false
	}
	return !slices.ContainsFunc(privateRanges, func(private string) bool {
		return within(block, netip.MustParsePrefix(private))
	})
}

func within(inner, outer netip.Prefix) bool {
	return outer.Bits() <= inner.Bits() && outer.Contains(inner.Addr())
}

// admitsInternet is a list of ranges that comes to take in the internet.
func admitsInternet(e Edit) Hit {
	for _, item := range e.New.Each() {
		block := parseRange(item)
		mayContainBlock := func(old *value.Value) bool {
			return old.Has(value.HasUnknown) || within(block, parseRange(old))
		}
		if isInternet(block) && !slices.ContainsFunc(e.Old.Each(), mayContainBlock) {
			return Hit{Found: true, Amount: block.String()}
		}
	}
	return Hit{}
}
