package access

import (
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge/iam"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/predict/spec"
)

// Operation is a call of one handler on one resource.
type Operation struct {
	Type    *spec.Type
	Handler spec.Handler
	// ARN is the resource's, or "" if it is not known.
	ARN string
	// Region is where the calls go, or "" if it is not known.
	Region string
	// ChangesOnlyTags is set for an update of only tags, and ChangesMoreThanTags for one of anything else.
	ChangesOnlyTags, ChangesMoreThanTags bool
	// Restored is set if the resource is made from a snapshot or a source, which takes another action than its Create.
	Restored bool
}

// restoreProperties name existing data for a new resource to start from. IsRestored knows more of them by their form.
var restoreProperties = []string{"ImportSourceSpecification", "SnapshotId", "SnapshotName", "SnapshotArns", "BackupId"}

// IsRestored reports whether a resource starts from existing data.
func IsRestored(r *resolve.Resource) bool {
	return slices.ContainsFunc(r.Properties.Keys(), NamesExistingData)
}

// NamesExistingData reports whether a property names a snapshot, a backup or a source for a new resource to start from.
func NamesExistingData(property string) bool {
	namesSnapshot := strings.HasSuffix(property, "SnapshotIdentifier")
	namesSourceDatabase := strings.HasPrefix(property, "SourceD") // For example, SourceDBInstanceIdentifier.
	return namesSnapshot || namesSourceDatabase || slices.Contains(restoreProperties, property)
}

// irregularActions has the types whose essential actions are not Create and Delete followed by the type's own name.
var irregularActions = map[string]struct{ create, delete string }{
	"AWS::CloudWatch::Alarm":     {"PutMetricAlarm", "DeleteAlarms"},
	"AWS::DynamoDB::GlobalTable": {"CreateTable", "DeleteTable"},
	"AWS::EC2::EIP":              {"", "ReleaseAddress"},
	"AWS::EC2::Instance":         {"RunInstances", "TerminateInstances"},
	"AWS::ECS::TaskDefinition":   {"RegisterTaskDefinition", "DeregisterTaskDefinition"},
	"AWS::Events::Rule":          {"PutRule", "DeleteRule"},
	"AWS::IAM::ManagedPolicy":    {"CreatePolicy", "DeletePolicy"},
	"AWS::IAM::RolePolicy":       {"PutRolePolicy", "DeleteRolePolicy"},
	"AWS::KMS::Key":              {"CreateKey", "ScheduleKeyDeletion"},
	"AWS::Lambda::Permission":    {"AddPermission", "RemovePermission"},
	"AWS::S3::BucketPolicy":      {"PutBucketPolicy", "DeleteBucketPolicy"},
	"AWS::SSM::Parameter":        {"PutParameter", "DeleteParameter"},
}

// essentialAction names, without its service, the action that the operation is sure to call.
// It gives "" for an update or a restore, which have none.
func (op Operation) essentialAction() string {
	actions, isIrregular := irregularActions[op.Type.Name]
	if !isIrregular {
		noun := op.Type.Name[strings.LastIndex(op.Type.Name, ":")+1:]
		actions.create = "Create" + noun
		actions.delete = "Delete" + noun
	}
	switch {
	case op.Handler == spec.Create && !op.Restored:
		return actions.create
	case op.Handler == spec.Delete:
		return actions.delete
	}
	return ""
}

// mayWriteWith reports whether an action, named without its service, is a write that could carry out the operation.
func (op Operation) mayWriteWith(name string) bool {
	if isNamedAsRead(name) {
		return false
	}
	// "Stage" has "tag" in it by chance.
	isAboutTags := strings.Contains(strings.ToLower(name), "tag") && !strings.Contains(name, "Stage")
	if isAboutTags {
		return !op.ChangesMoreThanTags
	}
	return !op.ChangesOnlyTags
}

// globalServices take their calls in one region, whatever the stack's.
var globalServices = []string{"iam", "cloudfront", "route53", "organizations"}

// request gives the call of an action on the operation's resource.
func (op Operation) request(service, action string) iam.Request {
	request := iam.Request{Action: action, Resource: op.ARN}
	if op.Region != "" && !slices.Contains(globalServices, service) {
		request.Context = map[string][]string{"aws:RequestedRegion": {op.Region}}
	}
	return request
}

// supportingServices are called by the handlers of many types, so frequent use does not make one a type's own.
var supportingServices = []string{"iam", "kms", "ec2", "s3", "logs"}

// ownService picks a type's IAM prefix from those of its handler's actions.
// It is the one in the type's name, or else the one in its ARN, or else the most frequent.
func ownService(t *spec.Type, actions []string) string {
	counts := map[string]int{}
	mostFrequent := ""
	for _, action := range actions {
		service, _, _ := strings.Cut(strings.ToLower(action), ":")
		counts[service]++
		if counts[service] > counts[mostFrequent] && !slices.Contains(supportingServices, service) {
			mostFrequent = service
		}
	}
	nameParts := strings.Split(strings.ToLower(t.Name), "::")
	if len(nameParts) > 1 && counts[nameParts[1]] > 0 {
		return nameParts[1]
	}
	arnParts := strings.Split(strings.Replace(t.ARN, "${Partition}:", "", 1), ":")
	if len(arnParts) > 1 && counts[arnParts[1]] > 0 {
		return arnParts[1]
	}
	return mostFrequent
}
