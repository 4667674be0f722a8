package serverless

import (
	"cmp"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

func (s *service) addLayers() {
	for _, f := range s.literal("layers", s.config.Get("layers")).Entries() {
		if s.literal("layers."+f.Key, given(f.Value)) != nil {
			s.addLayer(f.Key, f.Value)
		}
	}
}

// addLayer generates a layer and its permissions. The framework keeps a layer that has retain by giving each version
// an ID of its own. Here the ID stays, and the old version is kept when it is replaced.
func (s *service) addLayer(key string, layer *node) {
	a := at(layer)
	var kept []template.Field
	if retain := given(layer.Get("retain")); retain != nil {
		policy := at(retain).Text("Retain")
		kept = []template.Field{field("DeletionPolicy", policy), field("UpdateReplacePolicy", policy)}
	}
	id := keyID(key) + "LambdaLayer"
	content := s.artifact(a, cmp.Or(layer.Get("package", "artifact"), a.Text(key+".zip")))
	s.add(id, "AWS::Lambda::LayerVersion", a.Object(
		field("Content", content),
		field("LayerName", cmp.Or(given(layer.Get("name")), a.Text(key))),
		field("Description", given(layer.Get("description"))),
		field("LicenseInfo", given(layer.Get("licenseInfo"))),
		field("CompatibleRuntimes", layer.Get("compatibleRuntimes")),
		field("CompatibleArchitectures", layer.Get("compatibleArchitectures")),
	), kept...)
	s.output(id+"QualifiedArn", "Current Lambda layer version", a.Ref(id))

	for _, account := range layer.Get("allowedAccounts").Each() {
		accountID := template.Alphanumeric(strings.Replace(spell(account), "*", "Wild", 1))
		s.add(keyID(key)+accountID+"LambdaLayerPermission", "AWS::Lambda::LayerVersionPermission", at(account).Object(
			field("Action", a.Text("lambda:GetLayerVersion")),
			field("LayerVersionArn", a.Ref(id)),
			field("Principal", account),
		), kept...)
	}
}
