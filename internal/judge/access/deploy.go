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
	// Region is where the calls go, or "". Retags is set for an update of only tags, and Edits for one of anything else.
	Region        string
	Retags, Edits bool
	// Restored is set if the resource is made from a snapshot or a source, which takes another action than its Create.
	Restored bool
}

// IsRestored reports whether a resource starts from existing data.
func IsRestored(r *resolve.Resource) bool {
	return slices.ContainsFunc(r.Properties.Keys(), func(key string) bool {
		return strings.HasSuffix(key, "SnapshotIdentifier") || strings.HasPrefix(key, "SourceD") ||
			slices.Contains([]string{"ImportSourceSpecification", "SnapshotId", "SnapshotName", "SnapshotArns", "BackupId"}, key)
	})
}

// Shortfall is what stands between a role and an operation.
type Shortfall struct {
	// Blocked is set if the operation cannot succeed. Then Denied holds what it needs.
	Blocked bool
	// Denied and Unknown are actions of the type's own service that the handler may call.
	Denied, Unknown []string
	// By is the Deny that blocks it, if one does.
	By *iam.Statement
}

// Check holds a role against an operation. A handler's permissions are a
// superset of what one call needs, so only its own service's are judged.
func (r *Role) Check(e *iam.Engine, catalog *spec.Catalog, op Operation) Shortfall {
	actions := catalog.Permissions(op.Type.Name, op.Handler)
	service := ownService(op.Type, actions)
	essential := essentialAction(op)
	var s Shortfall
	var writes, deniedWrites []string
	for _, action := range actions {
		prefix, name, _ := strings.Cut(action, ":")
		if !strings.EqualFold(prefix, service) || strings.Contains(name, "*") {
			continue
		}
		request := iam.Request{Action: action, Resource: op.ARN}
		// The calls of a global service go to one region, whatever the stack's.
		if op.Region != "" && !slices.Contains([]string{"iam", "cloudfront", "route53", "organizations"}, service) {
			request.Context = map[string][]string{"aws:RequestedRegion": {op.Region}}
		}
		onItself := r.May(e, request)
		if onItself.Denied() && onItself.By == nil && service == "logs" { // a log group's ARN is also written with an ending
			request.Resource += ":*"
			onItself = r.May(e, request)
		}
		decision := onItself
		if !strings.EqualFold(name, essential) && onItself.Verdict != iam.Allow { // another action may be on another resource
			request.Resource = ""
			decision = r.May(e, request)
		}
		switch {
		case decision.Denied() && strings.EqualFold(name, essential):
			return Shortfall{Blocked: true, Denied: []string{action}, By: decision.By}
		case decision.Denied():
			s.Denied = append(s.Denied, action)
		case decision.Verdict == iam.Unknown && (essential == "" && !reads(name) || strings.EqualFold(name, essential)):
			s.Unknown = append(s.Unknown, action)
		}
		if tags := strings.Contains(strings.ToLower(name), "tag") && !strings.Contains(name, "Stage"); reads(name) || op.Edits && tags || op.Retags && !tags {
			continue
		}
		if writes = append(writes, action); onItself.Denied() {
			deniedWrites, s.By = append(deniedWrites, action), onItself.By
		}
	}
	if len(writes) > 0 && len(deniedWrites) == len(writes) {
		return Shortfall{Blocked: true, Denied: writes, By: s.By}
	}
	s.By = nil
	return s
}

func reads(name string) bool {
	name = strings.ToLower(name)
	return slices.ContainsFunc([]string{"describe", "get", "list", "batchget", "search", "lookup", "view", "head"},
		func(verb string) bool { return strings.HasPrefix(name, verb) })
}

// ownService picks the type's IAM prefix from those that its handler uses.
func ownService(t *spec.Type, actions []string) string {
	counts := map[string]int{}
	most := ""
	for _, action := range actions {
		prefix, _, _ := strings.Cut(strings.ToLower(action), ":")
		if counts[prefix]++; counts[prefix] > counts[most] && !slices.Contains([]string{"iam", "kms", "ec2", "s3", "logs"}, prefix) {
			most = prefix
		}
	}
	for _, parts := range [][]string{strings.Split(strings.ToLower(t.Name), "::"), strings.Split(strings.Replace(t.ARN, "${Partition}:", "", 1), ":")} {
		if len(parts) > 1 && counts[parts[1]] > 0 {
			return parts[1]
		}
	}
	return most
}

// essentialAction names the action that every create or delete of a type calls. An update has none.
func essentialAction(op Operation) string {
	irregular := map[string][2]string{
		"AWS::CloudWatch::Alarm":     {"PutMetricAlarm", "DeleteAlarms"},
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
		"AWS::DynamoDB::GlobalTable": {"CreateTable", "DeleteTable"},
	}
	noun := op.Type.Name[strings.LastIndex(op.Type.Name, ":")+1:]
	names, ok := irregular[op.Type.Name]
	if !ok {
		names = [2]string{"Create" + noun, "Delete" + noun}
	}
	if op.Restored {
		names[0] = ""
	}
	return map[spec.Handler]string{spec.Create: names[0], spec.Delete: names[1]}[op.Handler]
}
