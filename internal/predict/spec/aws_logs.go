package spec

import (
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

func init() {
	register("Logs", func(s *service) {
		s.stores("LogGroup", reference, Store{Noun: "log group", IsShortLived: keepsLogsBriefly})
		s.protectedBy("LogGroup", "DeletionProtectionEnabled", reference)
		s.stores("LogStream", reference, Store{Noun: "log stream"})
		s.harms(Expires, harm{
			types:  "LogGroup",
			paths:  "RetentionInDays",
			absent: forEver,
			when:   lowered("days"),
			says:   "lose events older than {the new period}",
			advice: "They go within about three days. Export what must be kept first.",
			source: api("logs-2014-03-28", "PutRetentionPolicy"),
		})
		s.harms(Fails, harm{
			types: "LogGroup",
			on:    Created,
			when:  madeByLambda,
			says:  "Lambda has made this group already if {its function} has ever run",
			advice: "Import the group, or delete it just before deploying, " +
				"or give the function another with LoggingConfig.",
			unsure: true,
			source: reportedAt("https://github.com/dynatrace-oss/dynatrace-aws-log-forwarder/pull/50"),
		})
		s.harms(Fails,
			harm{
				types:   "LogGroup",
				paths:   "LogGroupClass",
				absent:  "STANDARD",
				removal: mayReset,
				when:    whenever(func(e Edit) bool { return e.mayDiffer(e.Old, e.New) }),
				says:    "a log group keeps the class that it was created with",
				advice:  "Keep the class, or add a second log group.",
				unsure:  true,
				source:  api("logs-2014-03-28", "CreateLogGroup"),
			},
			harm{
				types:  "SubscriptionFilter",
				on:     Created,
				when:   whenever(isOneFilterTooMany),
				says:   "a log group can have only two subscription filters",
				advice: "Remove another filter of the group in an earlier update.",
				unsure: true,
				source: api("logs-2014-03-28", "PutSubscriptionFilter"),
			},
		)
		s.claims("Integration", api("logs-2014-03-28", "PutIntegration"), onlyOne("integration"))
	})
}

// maxSubscriptionFilters is how many one log group can have.
const maxSubscriptionFilters = 2

// isOneFilterTooMany counts the filters on a new filter's group. One that goes is still there until the clean-up.
func isOneFilterTooMany(e Edit) bool {
	group := e.After("LogGroupName")
	if group == nil || e.Was() {
		return false
	}
	count := 0
	for _, filter := range e.Others(e.Type()) {
		isOnGroup := filter.Is() && filter.After("LogGroupName").Same(group)
		isLeavingGroup := isRemoved(filter) && filter.Before("LogGroupName").Same(group)
		if isOnGroup || isLeavingGroup {
			count++
		}
	}
	return count > maxSubscriptionFilters
}

// maxBriefRetentionDays is the longest retention under which a group's events would soon have gone anyway.
const maxBriefRetentionDays = 31

// keepsLogsBriefly reports whether a group's retention is known and short in every outcome.
func keepsLogsBriefly(properties *value.Value, _ bool) bool {
	for _, retention := range value.Cases(properties.Get("RetentionInDays")) {
		days, known := number(retention.Value)
		mayBeLong := !known || days > maxBriefRetentionDays
		if retention.Value.Kind() != value.Void && mayBeLong {
			return false
		}
	}
	return true
}

// madeByLambda finds a new log group with the name that Lambda gives the group of a function that exists.
func madeByLambda(e Edit) Hit {
	groupName := e.After("LogGroupName")
	functionName, isLambdaGroup := strings.CutPrefix(groupName.Pattern(), "/aws/lambda/")
	if !isLambdaGroup || e.Was() {
		return Hit{}
	}
	hadThisName := func(old Resource) bool { return old.Before("LogGroupName").Same(groupName) && old.Was() }
	for _, function := range e.Others("AWS::Lambda::Function") {
		if !isFunctionCalled(function, functionName) || !function.Stays() {
			continue
		}
		if function.Before("LoggingConfig", "LogGroup") != nil {
			continue
		}
		// A group that the stack had under another logical ID is reported as a clash of names.
		wasInStack := slices.ContainsFunc(e.Others(e.Type()), hadThisName)
		return Hit{Found: !wasInStack, Amount: function.ID()}
	}
	return Hit{}
}

// isFunctionCalled reports whether a pattern is a Ref to a function, or the name that the template gives it.
func isFunctionCalled(function Resource, pattern string) bool {
	given := function.After("FunctionName")
	return pattern == "${"+function.ID()+"}" || given != nil && given.Pattern() == pattern
}
