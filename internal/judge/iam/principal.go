package iam

import "strings"

const (
	// accountPrefix starts the pattern for all the principals of an account.
	accountPrefix = "arn:*:*::"
	// federatedPrefix starts the principal for an identity provider.
	federatedPrefix = "Federated "
)

// Principal writes a principal of some kind, such as AWS or Service, in the one form that statements compare.
// An account, given by its number or as its root, becomes the pattern for all that is in it: arn:*:*::111122223333:*.
func Principal(kind, text string) string {
	beforeRoot, isRoot := strings.CutSuffix(text, ":root")
	switch {
	case kind == "Service":
		return strings.ToLower(text)
	case kind != "AWS":
		return kind + " " + text
	case isRoot && strings.HasPrefix(text, "arn:"):
		account := beforeRoot[strings.LastIndexByte(beforeRoot, ':')+1:]
		return accountPrefix + account + ":*"
	case text != "*" && !strings.Contains(text, ":"):
		return accountPrefix + text + ":*"
	}
	return text
}

// IsFederated reports whether a principal is an identity provider.
func IsFederated(principal string) bool { return strings.HasPrefix(principal, federatedPrefix) }

// AccountOf gives the account of a principal or an ARN, or "" if it has none.
func AccountOf(text string) string {
	const accountSegment = 4
	if parts := segments(text); parts != nil {
		return parts[accountSegment]
	}
	return ""
}

// ShowPrincipal writes a principal for a message.
func (s *Symbols) ShowPrincipal(text string) string {
	if text == "*" {
		return "anyone"
	}
	rest, isAccount := strings.CutPrefix(text, accountPrefix)
	if !isAccount {
		return s.Show(strings.TrimPrefix(text, federatedPrefix))
	}
	account := s.Show(strings.TrimSuffix(rest, ":*"))
	// A parameter such as ${Reader} is compared as an account, but it may just as well be a role's ARN.
	mayBeAnyPrincipal := strings.HasPrefix(account, "${") && !strings.Contains(account, "Account")
	if mayBeAnyPrincipal {
		return account
	}
	return "account " + account
}
