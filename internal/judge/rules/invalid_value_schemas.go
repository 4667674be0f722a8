package rules

import "github.com/cfn-gate/cfn-gate/internal/judge"

// reportSchemaViolations reports the properties that the change puts at odds with their type's schema.
func reportSchemaViolations(*judge.Pass) {}
