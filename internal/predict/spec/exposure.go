package spec

import (
	"net/netip"
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

// This file has what several services' facts on exposure share.

// publicDatabase is the fact on PubliclyAccessible.
func publicDatabase(types string) harm {
	return harm{types: types, paths: "PubliclyAccessible", on: Edited | Created, absent: "false", when: becomes("true").surely, source: reference,
		says: "get a public address, so that only its security groups keep the internet out"}
}

// internet reads a range of addresses, if it is public and too large to be somebody's own.
func internet(v *value.Value) (netip.Prefix, bool) {
	block, err := netip.ParsePrefix(v.Str())
	block = block.Masked()
	longest := 32
	if block.Addr().Is4() {
		longest = 16
	}
	isOwn := func(own string) bool { return within(block, netip.MustParsePrefix(own)) }
	return block, err == nil && block.Bits() <= longest &&
		!slices.ContainsFunc([]string{"10.0.0.0/8", "172.16.0.0/12", "192.168.0.0/16", "100.64.0.0/10", "169.254.0.0/16", "198.18.0.0/15", "fc00::/7"}, isOwn)
}

func within(inner, outer netip.Prefix) bool {
	return outer.Bits() <= inner.Bits() && outer.Contains(inner.Addr())
}

// admitsInternet is a list of ranges that comes to take in the internet.
func admitsInternet(e Edit) Hit {
	for _, item := range e.New.Each() {
		if block, wide := internet(item); wide && !slices.ContainsFunc(e.Old.Each(), func(old *value.Value) bool {
			had, _ := internet(old)
			return old.Has(value.HasUnknown) || had.IsValid() && within(block, had)
		}) {
			return Hit{Found: true, Amount: block.String()}
		}
	}
	return Hit{}
}
