package change

import (
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// passwordLike errs towards hiding: a hidden value costs a message little.
func passwordLike(name string) bool {
	name = strings.ToLower(template.Alphanumeric(name))
	return slices.ContainsFunc([]string{
		"pass", "pwd", "secret", "token", "credential", "privatekey", "apikey", "accesskey", "sharedkey", "authkey", "licensekey",
		"authorization", "connectionstring", "webhook", "externalid", "userdata",
	}, func(word string) bool { return strings.Contains(name, word) })
}

var nameKeys = []string{"Name", "Key", "ParameterKey", "OptionName", "HeaderName", "name", "key"}

// namesPassword recognises a pair such as {Name: DB_PASSWORD, Value: ...}.
func namesPassword(v *value.Value) bool {
	return slices.ContainsFunc(nameKeys, func(key string) bool {
		name := v.Get(key)
		return name != nil && passwordLike(name.Pattern())
	})
}

// holdsPassword looks at the start of each text, which is all that a message shows.
func holdsPassword(v *value.Value) bool {
	if v.Kind() == value.List || v.Kind() == value.Choice || v.Kind() == value.Call {
		return slices.ContainsFunc(v.Items, holdsPassword)
	}
	if !isScalar(v) {
		return false
	}
	text := v.Pattern()
	return spellsPassword(text[:min(len(text), 1000)])
}

// keyStarts are how well-known kinds of key and token begin.
var keyStarts = []string{"-----BEGIN", "AKIA", "ghp_", "github_pat_", "glpat-", "xoxb-", "xoxp-", "sk_live_", "hooks.slack.com/", "Bearer "}

// spellsPassword recognises text such as password=... or https://user:...@host. An ARN, an IAM action or a dynamic reference only names one.
func spellsPassword(text string) bool {
	names := strings.HasPrefix(text, "arn:") || strings.HasPrefix(text, "{{resolve:") || isAction(text)
	return strings.Contains(text, "://") && strings.Contains(text, "@") || strings.ContainsAny(text, "=:") && !names && passwordLike(text) ||
		slices.ContainsFunc(keyStarts, func(start string) bool { return strings.Contains(text, start) })
}

func isAction(text string) bool {
	service, action, _ := strings.Cut(strings.TrimSuffix(text, "*"), ":")
	return template.Alphanumeric(action) == action && (service == "secretsmanager" || !passwordLike(service) && template.Alphanumeric(service) == strings.ReplaceAll(service, "-", ""))
}
