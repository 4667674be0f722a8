package stackpolicy

import (
	"encoding/json"
	"maps"
	"slices"
	"strings"
)

type writtenStatement struct {
	Effect    string
	Principal string
	Action    []Action
	Resource  []string
	Condition map[string]map[string][]string `json:",omitempty"`
}

func newStatement(effect string, actions []Action, ids []string) writtenStatement {
	s := writtenStatement{Effect: effect, Principal: "*", Action: actions}
	for _, id := range ids {
		s.Resource = append(s.Resource, idPrefix+id)
	}
	return s
}

// Allowing writes the policy that allows just the actions given, each on its logical IDs.
func Allowing(needs map[Action][]string) string {
	var statements []writtenStatement
	for _, action := range slices.Sorted(maps.Keys(needs)) {
		statements = append(statements, newStatement("Allow", []Action{action}, needs[action]))
	}
	return write(statements)
}

// Protecting writes the policy that allows everything but replacing or deleting some logical IDs and some types.
func Protecting(ids, types []string) string {
	everything := []string{"*"}
	allowAll := writtenStatement{Effect: "Allow", Principal: "*", Action: []Action{"Update:*"}, Resource: everything}
	statements := []writtenStatement{allowAll}
	deny := newStatement("Deny", []Action{Replace, Delete}, ids)
	if len(ids) > 0 {
		statements = append(statements, deny)
	}
	if len(types) > 0 {
		deny.Resource = everything
		deny.Condition = map[string]map[string][]string{"StringEquals": {"ResourceType": types}}
		statements = append(statements, deny)
	}
	return write(statements)
}

// write puts each statement on a line, so that a message citing one is easy to follow.
func write(statements []writtenStatement) string {
	lines := make([]string, len(statements))
	for i, s := range statements {
		line, _ := json.Marshal(s) //nolint:errchkjson // it holds only text
		lines[i] = "  " + string(line)
	}
	return "{\"Statement\": [\n" + strings.Join(lines, ",\n") + "\n]}\n"
}
