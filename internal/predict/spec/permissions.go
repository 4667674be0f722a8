package spec

import (
	_ "embed"
	"slices"
	"strings"
)

//go:embed permissions.tsv
var permissionsTable string

// Handler is an operation of a resource type's provider.
type Handler string

// The handlers that an update calls.
const (
	Create Handler = "create"
	Update Handler = "update"
	Delete Handler = "delete"
)

// Handlers lists them in the order of the generated table's columns.
var Handlers = []Handler{Create, Update, Delete}

// Permissions lists every IAM action that a handler might call. Most are needed
// only with some properties. The list is empty if the type publishes none.
func (c *Catalog) Permissions(typeName string, handler Handler) []string {
	if listed := c.schemas[typeName].Handlers[string(handler)].Permissions; len(listed) > 0 {
		return listed
	}
	row := findRow(permissionsTable, typeName)
	if row == nil {
		return nil
	}
	var actions []string
	for group := range strings.FieldsSeq(row[slices.Index(Handlers, handler)]) {
		service, names, _ := strings.Cut(group, ":")
		for name := range strings.SplitSeq(names, ",") {
			actions = append(actions, service+":"+name)
		}
	}
	return actions
}
