package spec

import (
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

func init() {
	register("Logs", func(s *service) {
		s.stores("LogGroup", reference, Store{Noun: "log group", Brief: func(properties *value.Value, _ bool) bool {
			return !slices.ContainsFunc(value.Cases(properties.Get("RetentionInDays")), func(c value.Case) bool {
				days, known := number(c.Value)
				return c.Value.Kind() != value.Void && (!known || days > 31)
			})
		}})
		s.protectedBy("LogGroup", "DeletionProtectionEnabled", reference)
		s.stores("LogStream", reference, Store{Noun: "log stream"})
		s.harms(Expires, harm{types: "LogGroup", paths: "RetentionInDays", absent: forEver, when: lowered("days"), source: api("logs-2014-03-28", "PutRetentionPolicy"), says: "lose events older than {the new period}",
			advice: "They go within about three days. Export what must be kept first."})
		s.harms(Fails, harm{types: "LogGroup", on: Created, when: madeByLambda, source: reportedAt("https://github.com/dynatrace-oss/dynatrace-aws-log-forwarder/pull/50"), unsure: true, says: "Lambda has made this group already if {its function} has ever run",
			advice: "Import the group, or delete it just before deploying, or give the function another with LoggingConfig."})
	})
}

func madeByLambda(e Edit) Hit {
	name := e.After("LogGroupName")
	own, ok := strings.CutPrefix(name.Pattern(), "/aws/lambda/")
	if !ok || e.Was() {
		return Hit{}
	}
	for _, f := range e.Others("AWS::Lambda::Function") {
		if given := f.After("FunctionName"); own != "${"+f.ID()+"}" && (given == nil || given.Pattern() != own) || !f.Stays() || f.Before("LoggingConfig", "LogGroup") != nil {
			continue
		}
		// One that the stack had under another ID is a clash of names.
		return Hit{Amount: f.ID(), Found: !slices.ContainsFunc(e.Others(e.Type()), func(old Resource) bool { return old.Before("LogGroupName").Same(name) && old.Was() })}
	}
	return Hit{}
}
