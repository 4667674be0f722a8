package secret

import (
	"encoding/base64"
	"iter"
	"slices"
	"strings"
	"unicode/utf8"
)

// Symbol stands in a text for a part that is not known, such as a parameter.
const Symbol = "\x00"

// markers are found in private keys, and in addresses that are themselves a credential.
var markers = []string{
	"-----BEGIN", "hooks.slack.com/", "discord.com/api/webhooks/", "discordapp.com/api/webhooks/",
	"webhook.office.com/", "pagerduty.com/integration/", "hooks.zapier.com/", "api.telegram.org/bot",
	"hooks.chime.aws/",
}

// keyPrefixes start the keys and tokens of well-known services.
var keyPrefixes = strings.Fields(`AKIA ASIA AIza GOCSPX- eyJ ghp_ gho_ ghu_ ghs_ ghr_ github_pat_ glpat- glrt- glsa_
	xoxa- xoxb- xoxp- xoxr- xoxs- xapp- sk- sk_ rk_live_ rk_test_ whsec_ npm_ pypi- hf_ dop_v1_ dckr_pat_ shpat_ shpss_
	sq0atp- sq0csp- lin_api_ NRAK- PMAK- ATATT da2-`)

// HasForm reports whether a text gives a secret away wherever it stands: it holds a well-known kind of key,
// credentials in an address, or a value given to a secret's name.
func HasForm(text string) bool {
	const shortest = 6 // As in pw=abc.
	if len(text) < shortest {
		return false
	}
	text = withoutDynamicReferences(text)
	if isARN(text) {
		return false
	}
	return hasMarker(text) || hasLogin(text) || hasSecretToken(text) || encodesSecret(text)
}

func hasMarker(text string) bool {
	if !strings.ContainsAny(text, "-/") { // Every marker has one, and most texts have neither.
		return false
	}
	return slices.ContainsFunc(markers, func(marker string) bool { return strings.Contains(text, marker) })
}

// Redact hides each word of a sentence that has a secret's form. It is for text that quotes a file which could not be
// read, so that no value can be told from the rest.
func Redact(sentence string) string {
	words := strings.Split(sentence, " ")
	for i, word := range words {
		if HasForm(word) {
			words[i] = Hidden
		}
	}
	return strings.Join(words, " ")
}

func withoutDynamicReferences(text string) string {
	var kept strings.Builder
	for {
		before, rest, opened := strings.Cut(text, "{{resolve:")
		_, after, closed := strings.Cut(rest, "}}")
		if !opened || !closed {
			return kept.String() + text
		}
		kept.WriteString(before + Symbol)
		text = after
	}
}

// hasLogin finds user:password@host, with or without a scheme, and scheme://token@host.
func hasLogin(text string) bool {
	if !strings.Contains(text, "@") {
		return false
	}
	for word := range strings.FieldsSeq(text) {
		at := strings.LastIndexByte(word, '@')
		if at >= 0 && !strings.HasPrefix(word[at:], "@sha256:") && isLogin(word[:at]) {
			return true
		}
	}
	return false
}

func isLogin(text string) bool {
	if strings.HasSuffix(text, ":"+Symbol) || strings.HasPrefix(text, "mailto:") {
		return false
	}
	_, login, hasScheme := strings.Cut(text, "://")
	if !hasScheme {
		return strings.Contains(text, ":")
	}
	isWholeLogin := !strings.Contains(login, "/") && login != "git"
	return isWholeLogin || strings.Contains(login, ":")
}

// runs yields where each run of letters, digits and the extra characters starts and ends.
func runs(text, extra string) iter.Seq2[int, int] {
	return func(yield func(int, int) bool) {
		start := 0
		for i := 0; i <= len(text); i++ {
			if i < len(text) && (!isSeparator(text[i]) || strings.IndexByte(extra, text[i]) >= 0) {
				continue
			}
			if i > start && !yield(start, i) {
				return
			}
			start = i + 1
		}
	}
}

func hasSecretToken(text string) bool {
	for start, end := range runs(text, "_-") {
		token := text[start:end]
		isAWSName := token == "secretsmanager" || token == "secret" && strings.HasSuffix(text[:start], ":")
		if isKnownKey(token) || !isAWSName && introducesSecret(token, text[end:]) {
			return true
		}
	}
	return false
}

func isKnownKey(token string) bool {
	const shortestKey, shortestPlainKey = 10, 16
	if len(token) < shortestKey {
		return false
	}
	return slices.ContainsFunc(keyPrefixes, func(prefix string) bool {
		rest, found := strings.CutPrefix(token, prefix)
		isDistinctive := len(prefix) > len("sk-") && isSeparator(prefix[len(prefix)-1])
		if !found || !isDistinctive && len(token) < shortestPlainKey {
			return false
		}
		// A name such as npm_config_registry has only lower-case words.
		return strings.Trim(rest, "abcdefghijklmnopqrstuvwxyz_-") != ""
	})
}

// introducesSecret recognises password=..., "password": "...", --password ..., <password>... and Bearer ... .
func introducesSecret(token, rest string) bool {
	const quotes = ` "'\`
	after := strings.TrimLeft(rest, quotes)
	switch {
	case after == "":
		return false
	case strings.IndexByte("=:>", after[0]) >= 0:
		return IsName(token) && isGiven(firstWord(strings.TrimLeft(after[1:], quotes+"=>")))
	case rest[0] != ' ':
		return false
	case token == "-u" || token == "--user":
		return strings.Contains(firstWord(after), ":")
	case token[0] == '-':
		return after[0] != '-' && IsName(token) && isGiven(firstWord(after))
	case strings.EqualFold(token, "Bearer"):
		return isGiven(firstWord(after))
	case token == "Basic":
		const shortestLogin = 8
		login := firstWord(after)
		return len(login) >= shortestLogin && isMixedCase(login[1:])
	}
	return false
}

func firstWord(text string) string {
	const longestWord = 256
	text = text[:min(len(text), longestWord)]
	if end := strings.IndexAny(text, " \n\"'\\&;,<"); end > 0 {
		return text[:end]
	}
	return text
}

func isGiven(word string) bool {
	isBlank := strings.TrimSpace(word) == "" || word[0] == ':'
	return !isBlank && !isSetting(strings.TrimRight(word, "}]")) && !isReference(word)
}

// encodesSecret looks inside text that Fn::Base64 may have made.
func encodesSecret(text string) bool {
	if len(text)%4 != 0 {
		return false
	}
	decoded, err := base64.StdEncoding.DecodeString(text)
	return err == nil && utf8.Valid(decoded) && HasForm(string(decoded))
}
