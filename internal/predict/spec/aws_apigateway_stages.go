package spec

import "slices"

// apiGatewayStages states the facts of the stage that a Deployment with a StageName makes. It is no claim, since any
// number of deployments may go to one stage.
func apiGatewayStages(s *service) {
	s.harms(Fails,
		harm{
			types:  "Stage",
			on:     Created,
			when:   whenever(redeclaresStage),
			says:   "the stage exists already, since a Deployment made it through its StageName",
			advice: "Import the stage into the stack, or give this one another StageName.",
			source: reportedAt("https://github.com/leftclickben/serverless-api-stage/issues/2"),
		},
		harm{
			types:  "Deployment",
			on:     Created,
			when:   whenever(describesExistingStage),
			says:   "a new deployment cannot have a StageDescription for a stage that exists",
			advice: "Leave StageDescription out of the new deployment.",
			unsure: true,
			source: reportedAt("https://github.com/jacob-meacham/serverless-plugin-bind-deployment-id/issues/3"),
		},
	)
}

// redeclaresStage finds a new Stage that only a Deployment had. If a Stage had it too, their names clash.
func redeclaresStage(e Edit) bool {
	return baseHasStage(e, "AWS::ApiGateway::Deployment") && !baseHasStage(e, "AWS::ApiGateway::Stage")
}

func describesExistingStage(e Edit) bool {
	if e.After("StageDescription") == nil {
		return false
	}
	return baseHasStage(e, "AWS::ApiGateway::Deployment") || baseHasStage(e, "AWS::ApiGateway::Stage")
}

// baseHasStage reports whether the base surely has a resource of a type with the stage that an edit names.
func baseHasStage(e Edit, typeName string) bool {
	name := e.After("StageName")
	if name == nil || name.Same(text("")) {
		return false
	}
	return slices.ContainsFunc(e.Others(typeName), func(old Resource) bool {
		if !old.Was() || e.mayDiffer(old.Before("RestApiId"), e.After("RestApiId")) {
			return false
		}
		return !e.mayDiffer(old.Before("StageName"), name)
	})
}
