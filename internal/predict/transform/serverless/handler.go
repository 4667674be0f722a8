package serverless

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/transform/build"
)

// These are the framework's settings for the functions that handle its custom resources.
const (
	handlerRoleID  = "IamRoleCustomResourcesLambdaExecution"
	handlerMemory  = "1024"
	handlerTimeout = "180"
	handlerRuntime = "nodejs24.x"
)

// addCustomHandler generates the framework's function for a kind of custom resource. The statements go to the role
// that all such functions share, unless the service has a deployment role for them to use.
func (s *service) addCustomHandler(a build.At, key, handler string, statements []*node) {
	name := shortenedName(concat(a, s.prefix(), a.Text("-"+key)), "")
	writesLogs := given(s.provider.Get("logs", "frameworkLambda")) != nil
	var dependencies []string

	role := given(cmp.Or(s.provider.Get("iam", "deploymentRole"), s.provider.Get("cfnRole")))
	if role == nil {
		s.grantToHandlers(a, statements, writesLogs)
		role = a.Arn(handlerRoleID)
		dependencies = append(dependencies, handlerRoleID)
	}
	if writesLogs {
		logGroupID := keyID(key) + "LogGroup"
		s.add(logGroupID, "AWS::Logs::LogGroup", a.Object(
			field("LogGroupName", concat(a, a.Text(logGroupPrefix), name)),
			field("RetentionInDays", s.provider.Get("logRetentionInDays")),
			field("DataProtectionPolicy", s.provider.Get("logDataProtectionPolicy")),
		))
		dependencies = append(dependencies, logGroupID)
	}

	runtime := s.provider.Get("runtime")
	if !strings.HasPrefix(spell(runtime), "nodejs") {
		runtime = a.Text(handlerRuntime)
	}
	properties := a.Object(
		field("Code", s.artifact(a, a.Text("custom-resources.zip"))),
		field("FunctionName", name),
		field("Handler", a.Text(handler)),
		field("MemorySize", a.Text(handlerMemory)),
		field("Runtime", runtime),
		field("Timeout", a.Text(handlerTimeout)),
		field("Role", role),
	)
	if architecture := given(s.provider.Get("architecture")); architecture != nil {
		properties = properties.With("Architectures", at(architecture).List(architecture))
	}
	dependsOn := field("DependsOn", a.Texts(dependencies...))
	s.add(keyID(key)+"LambdaFunction", "AWS::Lambda::Function", properties, dependsOn)
}

// grantToHandlers adds statements to the role of the framework's handlers, and generates it if need be.
func (s *service) grantToHandlers(a build.At, statements []*node, writesLogs bool) {
	var earlier []*node
	if policies := s.get(handlerRoleID).Get("Properties", "Policies").Each(); len(policies) > 0 {
		earlier = policies[0].Get("PolicyDocument", "Statement").Each()
	} else if writesLogs {
		groups := localArn(a, "logs", a.Text("log-group:"+logGroupPrefix), s.prefix(), a.Text("*:*"))
		earlier = []*node{
			build.Allow(a.List(groups), "logs:CreateLogStream", "logs:CreateLogGroup", "logs:TagResource"),
			build.Allow(a.List(concat(a, groups, a.Text(":*"))), "logs:PutLogEvents"),
		}
	}
	policy := a.Object(
		field("PolicyName", concat(a, s.stage, a.Text("-"), s.name, a.Text("-custom-resources-lambda"))),
		field("PolicyDocument", a.PolicyDocument(slices.Concat(earlier, statements)...)),
	)
	s.add(handlerRoleID, "AWS::IAM::Role", a.Object(
		field("AssumeRolePolicyDocument", lambdaTrustPolicy(a)),
		field("Policies", a.List(policy)),
	))
}
