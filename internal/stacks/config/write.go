package config

import (
	"slices"
	"strconv"
	"strings"
)

// Item is an entry of one of the configuration's lists, as it is written: each field is "key: value".
type Item []string

// with adds a field, unless its value is empty.
func (i Item) with(key, value string) Item {
	if value == "" {
		return i
	}
	return append(i, key+": "+yamlText(value))
}

// String gives the item on one line.
func (i Item) String() string {
	return "{" + strings.Join(i, ", ") + "}"
}

// Item gives the entry as it is written.
func (a Acceptance) Item() Item {
	return Item{}.with("stack", a.Stack).with("resource", a.Resource).with("rule", a.Rule).with("reason", a.Reason)
}

// PolicyItem gives the entry of stacks that gives a policy to the stack of some name.
func PolicyItem(stack, policy string) Item {
	return Item{}.with("name", stack).with("policy", policy)
}

// yamlKeywords are the words that some YAML reader does not take for text.
var yamlKeywords = []string{"true", "false", "yes", "no", "on", "off", "null", "y", "n"}

// yamlText quotes text for YAML, if it needs that. What does not start with a letter may be taken for a number.
func yamlText(text string) string {
	const letters = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
	startsWithLetter := strings.IndexAny(text, letters) == 0
	isPlain := strings.Trim(text, letters+"0123456789/._- ") == "" && !strings.HasSuffix(text, " ")
	if startsWithLetter && isPlain && !slices.Contains(yamlKeywords, strings.ToLower(text)) {
		return text
	}
	return strconv.Quote(text)
}
