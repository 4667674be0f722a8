package spec

import "github.com/cfn-gate/cfn-gate/internal/predict/value"

// onlyOne gives the claims of a type of which an account can have one in a region, whatever its properties.
func onlyOne(thing string) func(Side) []Claim {
	return func(Side) []Claim {
		return []Claim{{Noun: "place", Key: []*value.Value{text("the region's only " + thing)}}}
	}
}

// onePer gives the claims of a type of which there can be one for each value of some properties.
func onePer(noun string, properties ...string) func(Side) []Claim {
	return func(r Side) []Claim { return []Claim{claimOf(r, noun, properties...)} }
}

// perhaps marks claims whose source shows that some duplicates are refused, but does not say which.
func perhaps(list func(Side) []Claim) func(Side) []Claim {
	return func(r Side) []Claim {
		claims := list(r)
		for i := range claims {
			claims[i].Unsure = true
		}
		return claims
	}
}
