package serverless

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/transform/build"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// This file has what the three kinds of API share.

const apiGatewayService = "apigateway.amazonaws.com"

var (
	pathVariable = regexp.MustCompile(`\{(.*)\}`)

	defaultCORSHeaders = []string{
		"Content-Type", "X-Amz-Date", "Authorization", "X-Api-Key", "X-Amz-Security-Token", "X-Amz-User-Agent",
		"X-Amzn-Trace-Id",
	}
)

// pathID spells a path for a logical ID: my-orders/{order_id} gives MyDashordersOrderidVar.
func pathID(path string) string {
	var id strings.Builder
	for part := range strings.SplitSeq(strings.ToLower(path), "/") {
		part = strings.ReplaceAll(part, "-", "Dash")
		id.WriteString(nameID(pathVariable.ReplaceAllString(part, "${1}Var")))
	}
	return id.String()
}

// afterLast gives the end of a text, from its last separator on. It gives nil if n is nil.
func afterLast(n *node, separator string) *node {
	parts := splitText(n, separator)
	if len(parts) == 0 {
		return nil
	}
	return parts[len(parts)-1]
}

// inUpperCase gives a known text in upper case, and any other value as it is.
func inUpperCase(n *node) *node {
	if !n.Is(template.Scalar) {
		return n
	}
	return at(n).Text(strings.ToUpper(n.Text))
}

// withoutRepeats keeps the first of the values that are written alike.
func withoutRepeats(values []*node) []*node {
	var kept []*node
	seen := map[string]bool{}
	for _, value := range values {
		if text := value.Flat(); !seen[text] {
			seen[text] = true
			kept = append(kept, value)
		}
	}
	return kept
}

// setOf gives a list without repeats for a setting that is one value or many. What is absent or unknown stays so.
func setOf(n *node) *node {
	if n == nil || build.IsCall(n) {
		return n
	}
	return at(n).List(withoutRepeats(n.Each())...)
}

// providerPart gives the provider's setting at a path. If that, or a map on the way, is not known, it notes a gap.
func (s *service) providerPart(keys ...string) *node {
	part := s.provider
	for i, key := range keys {
		part = s.literal("provider."+strings.Join(keys[:i+1], "."), part.Get(key))
	}
	return given(part)
}

// defaultAPIName gives the name of a REST or HTTP API that has the settings.
func (s *service) defaultAPIName(settings *node) *node {
	if given(settings.Get("shouldStartNameWithService")) != nil {
		return s.prefix()
	}
	return concat(s.At, s.stage, s.Text("-"), s.name)
}

// functionCalled gives the function that an authorizer names. If the service has none by that key, it gives one that
// is never generated, so that a reference to it is judged like any other to a resource that the template lacks.
func (s *service) functionCalled(name *node) *function {
	key := spell(name)
	if f := s.functionsByKey[key]; f != nil {
		return f
	}
	return &function{At: s.MovedTo(name), key: key, stem: keyID(key), id: keyID(key) + "LambdaFunction"}
}

// apiPermission makes the properties of a permission for some requests to an API to invoke a function.
func apiPermission(a build.At, function, api *node, requests string) *node {
	return a.InvokePermission(function, apiGatewayService, field("SourceArn", a.ExecuteAPIArn(api, a.Text(requests))))
}

// apiAddress makes an API's URL. The stage may be nil.
func apiAddress(a build.At, scheme string, api, stage *node) *node {
	host := concat(a, api, a.Text(".execute-api."), a.Ref("AWS::Region"), a.Text("."), a.Ref("AWS::URLSuffix"))
	if stage == nil {
		return concat(a, a.Text(scheme+"://"), host)
	}
	return concat(a, a.Text(scheme+"://"), host, a.Text("/"), stage)
}

// addAPILogGroup generates the log group of an API, whose name is a prefix and then a stack's name.
func (s *service) addAPILogGroup(a build.At, id, prefix string, stack *node) {
	s.add(id, "AWS::Logs::LogGroup", a.Object(
		field("LogGroupName", concat(a, a.Text(prefix), stack)),
		field("RetentionInDays", given(s.provider.Get("logRetentionInDays"))),
		field("DataProtectionPolicy", given(s.provider.Get("logDataProtectionPolicy"))),
	))
}

// deploymentID gives the logical ID of a deployment of the resources generated since there were first of them.
// The framework ends it in the time, or in a hash, so that a changed API is always deployed again. Here it ends in a
// hash of those resources, of what replaces a function and of what the author wrote for API Gateway, so that an
// unchanged API shows no change.
func (s *service) deploymentID(stem string, first int) string {
	var content strings.Builder
	for _, f := range s.resources.fields[first:] {
		content.WriteString(f.Key + f.Value.Flat())
	}
	content.WriteString(s.functionIdentities())
	for _, section := range []string{"Resources", "extensions"} {
		for _, f := range build.SortedFields(s.authored.Get(section)) {
			resource := cmp.Or(s.get(f.Key), f.Value)
			content.WriteString(f.Value.Get("Properties", "FunctionName").Flat())
			if strings.HasPrefix(resource.Get("Type").Str(), "AWS::ApiGateway") {
				content.WriteString(f.Key + f.Value.Flat())
			}
		}
	}
	sum := sha256.Sum256([]byte(content.String()))
	return fmt.Sprintf("%s%x", stem, sum[:5])
}

// functionIdentities writes what replaces a function when it changes: its name, and whether it is an image.
func (s *service) functionIdentities() string {
	var identities []string
	for _, f := range s.functions {
		name := f.List(f.name, s.get(f.id).Get("Properties", "PackageType"))
		name.Items = append(name.Items, s.mappingsIn(f.name)...)
		s.count(name)
		if s.err != nil {
			return ""
		}
		identities = append(identities, name.Flat())
	}
	slices.Sort(identities)
	return strings.Join(identities, "")
}

// addAPILoggingRole generates the custom resource that gives API Gateway the account's role for writing logs.
func (s *service) addAPILoggingRole(a build.At) {
	const id = "CustomApiGatewayAccountCloudWatchRole"
	const handlerKey = "custom-resource-apigw-cw-role"
	if s.get(id) != nil || s.providerPart("logs", "restApi", "roleManagedExternally") != nil {
		return
	}
	s.add(id, "Custom::ApiGatewayAccountRole", a.Object(
		field("ServiceToken", a.Arn(keyID(handlerKey)+"LambdaFunction")),
		field("RoleArn", s.provider.Get("logs", "restApi", "role")),
	))
	roles := a.Sub("arn:${AWS::Partition}:iam::${AWS::AccountId}:role/*")
	account := a.Sub("arn:${AWS::Partition}:apigateway:*::/account")
	s.addCustomHandler(a, handlerKey, "api-gateway-cloud-watch-role/handler.handler", []*node{
		build.Allow(roles, "iam:AttachRolePolicy", "iam:CreateRole", "iam:ListAttachedRolePolicies", "iam:PassRole"),
		build.Allow(account, "apigateway:GET", "apigateway:PATCH"),
	})
}
