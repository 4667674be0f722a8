package value

import (
	"math/big"
	"net/netip"
	"strconv"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// maxSubnets is CloudFormation's own bound on the count of Fn::Cidr.
const maxSubnets = 256

// cidr gives the list of the first count subnets of a block, or nil if that is not known.
func (al *Algebra) cidr(pos template.Pos, block, count, hostBits *Value) *Value {
	n, err := strconv.Atoi(count.Str())
	if err != nil || n < 1 || n > maxSubnets {
		return nil
	}
	if block.Kind() != Text || hostBits.Kind() != Text {
		return nil
	}
	al.charge(pos, n*partCost)
	if al.err != nil {
		return nil
	}
	subnets := make([]*Value, n)
	for i := range subnets {
		subnets[i] = subnet(pos, block, hostBits, NewText(pos, strconv.Itoa(i)))
		if subnets[i] == nil {
			return nil
		}
	}
	return NewList(pos, subnets)
}

// subnet gives one of the ranges with that many host bits that start at a block, or nil if that is not known.
// For the block 10.0.0.0/16, 8 host bits and the index 2, it gives 10.0.2.0/24.
func subnet(pos template.Pos, block, hostBits, index *Value) *Value {
	prefix, err := netip.ParsePrefix(block.Str())
	if err != nil {
		return nil
	}
	addressBits := prefix.Addr().BitLen()
	bits, err := strconv.Atoi(hostBits.Str())
	if err != nil || bits < 0 || bits > addressBits-prefix.Bits() {
		return nil
	}
	i, err := strconv.Atoi(index.Str())
	if err != nil || i < 0 {
		return nil
	}
	offset := new(big.Int).Lsh(big.NewInt(int64(i)), uint(bits))
	start := new(big.Int).SetBytes(prefix.Masked().Addr().AsSlice())
	start.Add(start, offset)
	if start.BitLen() > addressBits {
		return nil
	}
	address, _ := netip.AddrFromSlice(start.FillBytes(make([]byte, addressBits/8)))
	text := netip.PrefixFrom(address, addressBits-bits).String()
	return NewText(pos, text, block, hostBits)
}
