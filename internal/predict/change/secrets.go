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

// namesPassword recognises a pair such as {Name: DB_PASSWORD, Value: ...}.
func namesPassword(v *value.Value) bool {
	return slices.ContainsFunc([]string{"Name", "Key", "ParameterKey", "OptionName", "HeaderName", "name", "key"}, func(key string) bool {
		name := v.Get(key)
		return name != nil && passwordLike(name.Pattern())
	})
}

// holdsPassword recognises text such as password=... or https://user:...@host.
func holdsPassword(v *value.Value) bool {
	if v.Kind() == value.List || v.Kind() == value.Choice || v.Kind() == value.Call {
		return slices.ContainsFunc(v.Items, holdsPassword)
	}
	if v.Kind() != value.Text && v.Kind() != value.Concat {
		return false
	}
	text := v.Pattern()
	text = text[:min(len(text), 1000)] // no message shows more
	return strings.Contains(text, "://") && strings.Contains(text, "@") ||
		strings.ContainsAny(text, "=:") && passwordLike(text) && !strings.HasPrefix(text, "arn:") && !strings.HasPrefix(text, "{{resolve:")
}
