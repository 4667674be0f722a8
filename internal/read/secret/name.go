package secret

import (
	"slices"
	"strings"
	"sync"
	"sync/atomic"
)

// name is a property's or a variable's name, in lower case.
type name struct {
	// joined is all its words, and last is the last that is not a number or a version.
	joined, last string
	// secretIfChosen and secretIfProperty say whether it is a secret's, as an author's name and as AWS's.
	secretIfChosen, secretIfProperty bool
	// freeForm and identifier are worked out once for each name.
	freeForm, identifier bool
}

// secretParts make a name a secret's wherever they stand in it.
var secretParts = strings.Fields(`password passwd pwd passphrase passcode secret token credential authorization
	apikey privatekey accesskey sharedkey authkey licensekey signingkey applicationkey masterkey appkey keymaterial
	connectionstring servicejson mnemonic`)

// secretWords do so only as whole words, and in one of AWS's properties only as the last.
var secretWords = setOf(`pw pin salt pepper dsn auth cred creds pat psk jwt hmac bearer sig signature
	otp totp cookie licence license`)

// alwaysSecret are parts of names whose last word misleads.
var alwaysSecret = strings.Fields(`externalid webhookurl webhookuri hookurl`)

// neverSecret are parts of names that only seem a secret's.
var neverSecret = strings.Fields(`kms tokeniz`)

// publicKeys are the words before "key" that make it an index or a reference.
var publicKeys = setOf(`s3 object partition sort hash range primary foreign route tag parameter cache public kms
	bucket attribute index code artifact lookup idempotency header condition context`)

// describingWords end a name that says something about a secret, and does not hold one.
var describingWords = setOf(`arn arns name names id ids identifier path prefix file dir url urls uri endpoint host
	domain region type types mode method policy length size count limit days hours minutes seconds ttl timeout expiry
	expiration validity units enabled version algorithm format source scope scopes flows issuer audience provider table
	bucket alias spec usage schema rules expression description config configuration settings options setting`)

// identifierWords end a name whose value may well look random.
var identifierWords = setOf(`id ids identifier arn arns version hash sha sha1 sha256 digest checksum commit revision
	etag thumbprint fingerprint image ami`)

var identifierNames = setOf(`s3key objectkey thumbprintlist canonicaluser imageuri imagetag kmskey`)

// IsName reports whether a name that an author chose is a secret's.
func IsName(text string) bool { return parseName(text).secretIfChosen }

// IsValueKey reports whether a key holds the value of a pair, as Value and HeaderValue do.
func IsValueKey(key string) bool {
	name := parseName(key)
	return name.last == "value" || name.last == "values" || name.joined == "searchstring"
}

// IsNameKey reports whether a key holds the name of a pair, as Name and ParameterKey do.
func IsNameKey(key string) bool {
	name := parseName(key)
	return name.last == "name" || name.last == "key" || name.joined == "header"
}

func (n name) isSecret(chosen bool) bool {
	if chosen {
		return n.secretIfChosen
	}
	return n.secretIfProperty
}

func (n name) isIdentifier() bool { return identifierWords[n.last] || identifierNames[n.joined] }

func (n name) containsAny(parts []string) bool {
	return slices.ContainsFunc(parts, func(part string) bool { return strings.Contains(n.joined, part) })
}

// The same few hundred names come up in every template, so they are remembered, up to a bound.
var (
	parsedNames     sync.Map
	parsedNameCount atomic.Int32
)

func parseName(text string) name {
	const mostNames, longestName = 10_000, 100
	cached, _ := parsedNames.Load(text)
	if parsed, ok := cached.(name); ok {
		return parsed
	}
	parsed := newName(text)
	if len(text) <= longestName && parsedNameCount.Load() < mostNames {
		parsedNameCount.Add(1)
		parsedNames.Store(strings.Clone(text), parsed)
	}
	return parsed
}

func newName(text string) name {
	// In sts:ExternalId or AWS::ApiGateway::ApiKey, what comes before the colon is a service.
	words := splitWords(text[strings.LastIndexByte(text, ':')+1:])
	for len(words) > 1 && strings.Trim(strings.TrimPrefix(words[len(words)-1], "v"), "0123456789") == "" {
		words = words[:len(words)-1]
	}
	if len(words) == 0 {
		return name{}
	}
	n := name{joined: strings.Join(words, ""), last: words[len(words)-1]}
	n.freeForm = n.isFreeForm()
	n.identifier = n.isIdentifier()
	switch {
	case n.containsAny(alwaysSecret), n.last == "webhook":
		n.secretIfChosen = true
		n.secretIfProperty = true
	case describingWords[n.last], words[0] == "max", words[0] == "min", n.containsAny(neverSecret):
	case n.containsAny(secretParts):
		n.secretIfChosen = true
		n.secretIfProperty = true
	default:
		for i := range words {
			n.secretIfChosen = n.secretIfChosen || isSecretWord(words, i)
		}
		// On its own, Key is half of a tag or the path of an object.
		n.secretIfProperty = n.joined != "key" && isSecretWord(words, len(words)-1)
	}
	return n
}

func isSecretWord(words []string, i int) bool {
	word := strings.TrimRight(words[i], "0123456789")
	if word == "key" && i > 0 {
		return !publicKeys[words[i-1]]
	}
	// Words are often run together, as in STRIPEKEY and dbpass.
	if qualifier, isKey := strings.CutSuffix(word, "key"); isKey {
		return !publicKeys[qualifier]
	}
	return secretWords[word] || strings.HasSuffix(word, "pass") && word != "bypass"
}

// splitWords cuts DBPassword, db_password and db-password alike into "db" and "password".
func splitWords(text string) []string {
	var words []string
	for _, run := range strings.FieldsFunc(text, func(r rune) bool { return r > 'z' || isSeparator(byte(r)) }) {
		start := 0
		for i := 1; i < len(run); i++ {
			endsAcronym := i+1 < len(run) && isLower(run[i+1])
			if isUpper(run[i]) && (!isUpper(run[i-1]) || endsAcronym) {
				words = append(words, strings.ToLower(run[start:i]))
				start = i
			}
		}
		words = append(words, strings.ToLower(run[start:]))
	}
	return words
}

func isUpper(c byte) bool     { return 'A' <= c && c <= 'Z' }
func isLower(c byte) bool     { return 'a' <= c && c <= 'z' }
func isDigit(c byte) bool     { return '0' <= c && c <= '9' }
func isSeparator(c byte) bool { return !isUpper(c) && !isLower(c) && !isDigit(c) }

func setOf(words string) map[string]bool {
	set := map[string]bool{}
	for word := range strings.FieldsSeq(words) {
		set[word] = true
	}
	return set
}
