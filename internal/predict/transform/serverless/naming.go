package serverless

import (
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// These are the logical IDs that every service may have.
const (
	roleID         = "IamRoleLambdaExecution"
	bucketID       = "ServerlessDeploymentBucket"
	bucketPolicyID = "ServerlessDeploymentBucketPolicy"
)

var punctuationAsWords = strings.NewReplacer("-", "Dash", "_", "Underscore")

// keyID spells the key of a function, a layer or an authorizer for a logical ID: get-order gives GetDashorder.
func keyID(key string) string {
	return upperFirst(punctuationAsWords.Replace(key))
}

// nameID spells the name of a bucket, a topic, a queue or a stream for a logical ID: click-log gives Clicklog.
func nameID(name string) string {
	return upperFirst(template.Alphanumeric(name))
}

func upperFirst(s string) string {
	if s == "" {
		return ""
	}
	return strings.ToUpper(s[:1]) + s[1:]
}
