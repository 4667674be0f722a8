package sam

import (
	"cmp"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/transform/build"
)

// expandLayer names a layer after its content, so that each edit publishes a new version.
func expandLayer(r *resource) {
	r.t.hashByValue(r.get("LayerName"), r.get("Description"), r.get("LicenseInfo"), r.get("RetentionPolicy"))
	content := r.Object(build.Pick(r.node, "Condition", "DependsOn")...).With("Properties", r.props)
	id := r.id + r.t.hash(content)

	layer := build.Overlay(build.Without(r.props, "ContentUri", "RetentionPolicy", "PublishLambdaVersion"),
		field("Content", s3Location(r.get("ContentUri"), codeKeys)),
		field("LayerName", cmp.Or(r.get("LayerName"), r.Text(r.id))),
	)
	r.addMain(id, "AWS::Lambda::LayerVersion", layer, field("DeletionPolicy", layerDeletionPolicy(r)))
	r.t.aliases[r.id] = id
}

// layerDeletionPolicy retains old versions by default. SAM reads RetentionPolicy in upper or lower case.
func layerDeletionPolicy(r *resource) *node {
	policy := cmp.Or(r.get("RetentionPolicy"), r.node.Get("DeletionPolicy"), r.Text("Retain"))
	switch strings.ToLower(policy.Text) {
	case "retain":
		return at(policy).Text("Retain")
	case "delete":
		return at(policy).Text("Delete")
	}
	return policy
}
