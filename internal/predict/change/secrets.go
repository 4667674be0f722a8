package change

import (
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// passwordLike errs towards hiding: a hidden value costs a message little.
func passwordLike(name string) bool {
	if ending := name[strings.LastIndexByte(name, '_')+1:]; ending != name && slices.Contains([]string{"KEY", "PW", "PIN", "SALT", "DSN", "AUTH"}, ending) {
		return !strings.Contains(name, "KMS")
	}
	name = strings.ToLower(template.Alphanumeric(name))
	return slices.ContainsFunc([]string{
		"pass", "pwd", "secret", "token", "credential", "privatekey", "apikey", "accesskey", "sharedkey", "authkey", "licensekey",
		"authorization", "connectionstring", "webhook", "externalid", "userdata", "signingkey", "headervalue", "servicejson", "applicationkey",
	}, func(word string) bool { return strings.Contains(name, word) })
}

var nameKeys = []string{"Name", "Key", "ParameterKey", "OptionName", "HeaderName", "name", "key"}

// namesPassword recognises a pair such as {Name: DB_PASSWORD, Value: ...}, and a command with an option such as --password.
func namesPassword(v *value.Value) bool {
	if v.Kind() == value.List {
		return slices.ContainsFunc(v.Items, func(word *value.Value) bool { return strings.HasPrefix(word.Str(), "-") && passwordLike(word.Text) })
	}
	return v.Get("IsValueSecret").True() || slices.ContainsFunc(nameKeys, func(key string) bool {
		name := v.Get(key)
		return name != nil && passwordLike(name.Pattern())
	})
}

// holdsPassword looks at the start of each text, which is all that a message shows.
func holdsPassword(v *value.Value) bool {
	if v.Kind() == value.List && namesPassword(v) {
		return true
	}
	if v.Kind() == value.List || v.Kind() == value.Choice || v.Kind() == value.Call {
		return slices.ContainsFunc(v.Items, holdsPassword)
	}
	if !v.IsText() {
		return false
	}
	text := v.Pattern()
	return spellsPassword(text[:min(len(text), 1000)])
}

// keyStarts mark well-known kinds of key, token and signed address.
var keyStarts = []string{"-----BEGIN", "AKIA", "ghp_", "github_pat_", "glpat-", "xoxb-", "xoxp-", "k_live_", "?sig=", "&sig=", "Signature=", "pagerduty.com/", "hooks.slack.com/", "Bearer "}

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

// comesFromPassword reports whether a value is made from a parameter or a mapping's entry that is named like one.
func (c *Comparison) comesFromPassword(v *value.Value) bool {
	if c.passwords == nil {
		c.passwords = map[template.Pos]bool{}
		// Such a name with one of these endings only says where the secret is.
		holds := func(name string) bool {
			return passwordLike(name) && !slices.ContainsFunc([]string{"Arn", "Name", "Id", "Path"}, func(end string) bool { return strings.HasSuffix(name, end) })
		}
		for _, t := range slices.Concat(c.base.Templates, c.head.Templates) {
			for name, given := range t.Parameters {
				if given.Kind() == value.Text && holds(name) {
					c.passwords[given.Pos] = true
				}
			}
			t.Root.Get("Mappings").Walk(func(n *template.Node) bool {
				for _, f := range n.Fields {
					if f.Value.Kind == template.Scalar && holds(f.Key) {
						c.passwords[f.Value.Pos] = true
					}
				}
				return true
			})
		}
		delete(c.passwords, template.Pos{})
	}
	return len(c.passwords) > 0 && slices.ContainsFunc(v.Origins(), func(pos template.Pos) bool { return c.passwords[pos] })
}
