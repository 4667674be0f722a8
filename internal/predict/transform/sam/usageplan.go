package sam

import (
	"github.com/cfn-gate/cfn-gate/internal/predict/transform/build"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// addUsagePlan adds a usage plan, an API key and the link between them, for this API alone or shared among APIs.
func (r *resource) addUsagePlan(stageID string) {
	settings := r.get("Auth", "UsagePlan")
	mode, _ := r.t.value(settings.Get("CreateUsagePlan"))
	if settings == nil || mode == "NONE" {
		return
	}
	if mode != "PER_API" && mode != "SHARED" {
		r.gap("CreateUsagePlan is not known, so neither is what SAM generates for it", settings)
		return
	}
	isShared := mode == "SHARED"
	prefix := r.id
	if isShared {
		prefix = "Serverless"
	}

	a := at(settings)
	planStage := a.Object(field("ApiId", a.Ref(r.id)), field("Stage", a.Ref(stageID)))
	plan := build.Without(settings, "CreateUsagePlan").With("ApiStages", a.List(a.When(r.condition(), planStage)))

	keyStage := a.Object(field("RestApiId", a.Ref(r.id)), field("StageName", a.Ref(stageID)))
	key := a.Object(
		field("Enabled", a.Text("true")),
		field("StageKeys", a.List(a.When(r.condition(), keyStage))),
	)
	link := a.Object(
		field("KeyId", a.Ref(prefix+"ApiKey")),
		field("KeyType", a.Text("API_KEY")),
		field("UsagePlanId", a.Ref(prefix+"UsagePlan")),
	)

	// One name ends each resource's ID, its type and the alias by which the author refers to it.
	for _, part := range []template.Field{field("UsagePlan", plan), field("ApiKey", key), field("UsagePlanKey", link)} {
		id := prefix + part.Key
		resourceType := "AWS::ApiGateway::" + part.Key
		if isShared {
			r.share(id, resourceType, part.Value, r.node, "ApiStages", "StageKeys")
		} else {
			r.add(id, resourceType, part.Value)
		}
		r.publishAs(part.Key, id)
	}
}
