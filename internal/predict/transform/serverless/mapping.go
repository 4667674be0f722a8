package serverless

import (
	"cmp"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/transform/build"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// defaultBatchSize is what the framework writes for a queue or a stream that has no batchSize.
const defaultBatchSize = "10"

// expandQueues generates a mapping for each sqs event, and one statement for all their queues.
func (s *service) expandQueues(events []*event) {
	var queues []*node
	for _, e := range events {
		arn := s.requireSetting(e, "arn")
		if arn == nil {
			return
		}
		queues = append(queues, arn)
		name := cmp.Or(sourceReferent(arn), lastPartOf(lastJoined(arn), ":"))
		properties := build.Overlay(mappingProperties(e, arn),
			field("MaximumBatchingWindowInSeconds", e.settings.Get("maximumBatchingWindow")),
			field("ScalingConfig", build.Wrap("MaximumConcurrency", e.option("maximumConcurrency"))),
		)
		id := e.function.stem + "EventSourceMappingSQS" + nameID(spell(name))
		s.add(id, "AWS::Lambda::EventSourceMapping", properties, e.afterAlias(s.roleDependency(e.function)))
	}
	s.grantOn(queues, "sqs:ReceiveMessage", "sqs:DeleteMessage", "sqs:GetQueueAttributes")
}

// mappingProperties gives the properties that the mappings of queues and streams have in common.
func mappingProperties(e *event, arn *node) *node {
	properties := e.Object(
		field("BatchSize", cmp.Or(e.option("batchSize"), e.Text(defaultBatchSize))),
		field("Enabled", cmp.Or(e.settings.Get("enabled"), e.Text("true"))),
		field("EventSourceArn", arn),
		field("FunctionName", e.function.target(e.At)),
		field("FilterCriteria", build.Wrap("Filters", mappingFilters(e.option("filterPatterns")))),
	)
	if response := e.option("functionResponseType"); response != nil {
		return properties.With("FunctionResponseTypes", at(response).List(response))
	}
	return properties
}

func mappingFilters(patterns *node) *node {
	if !patterns.Is(template.List) {
		return patterns
	}
	var filters []*node
	for _, pattern := range patterns.Items {
		filters = append(filters, build.Wrap("Pattern", asJSONText(pattern)))
	}
	return at(patterns).List(filters...)
}

// sourceReferent gives the resource, parameter or export that an ARN is taken from, or nil.
func sourceReferent(arn *node) *node {
	return cmp.Or(arn.Get("Fn::ImportValue"), given(at(arn).Text(build.Referent(arn))))
}

// lastJoined gives the last item of an Fn::Join that has a delimiter, and any other value as it is.
// A join without one may stand for a text with variables, which the framework reads whole.
func lastJoined(n *node) *node {
	arg := n.Get("Fn::Join").Each()
	if len(arg) != 2 || arg[0].Str() == "" || len(arg[1].Items) == 0 {
		return n
	}
	return arg[1].Items[len(arg[1].Items)-1]
}

// roleDependency gives the logical ID of a function's role, or "" if the role is not in the stack.
func (s *service) roleDependency(f *function) string {
	role := s.ownRole(f)
	switch {
	case role == nil:
		return roleID
	case role.Get("Fn::GetAtt") != nil:
		return build.LogicalID(role)
	case strings.Contains(role.Str(), ":"):
		return ""
	}
	return role.Str()
}
