// Package deployed is a stack as AWS has it. It undoes what packaging and GetTemplate do to a template.
package deployed

import (
	"context"
	"errors"
	"strings"
)

// Cloud reads from AWS. A region of "" is the configured one.
type Cloud interface {
	// Stack takes a name or an ARN. Its error is ErrMissing only if AWS says that there is no such stack.
	Stack(ctx context.Context, region, name string) (*Stack, error)
	// Template gives a stack's template as it was submitted.
	Template(ctx context.Context, region, id string) (string, error)
	// Children gives the ARN of each nested stack, by its logical ID.
	Children(ctx context.Context, region, id string) (map[string]string, error)
	// Importers names the stacks that import an export.
	Importers(ctx context.Context, region, export string) ([]string, error)
}

// ErrMissing is the error for a stack that AWS lacks.
var ErrMissing = errors.New("does not exist")

// Stack is what AWS says of a stack, but for its template.
type Stack struct {
	// ID is its ARN.
	ID, Name, Status string
	Parameters       map[string]string
	// Resolved has the value that each SSM parameter had, by its name in SSM.
	Resolved map[string]string
	// Policy is "" if it has none.
	Policy string
}

// Masked is what AWS gives for the value of a NoEcho parameter.
const Masked = "****"

// Place gives the region and the account in a stack's ARN.
func Place(id string) (region, account string) {
	if parts := strings.Split(id, ":"); len(parts) > 5 && parts[0] == "arn" {
		return parts[3], parts[4]
	}
	return "", ""
}
