package sam

import (
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/transform/build"
)

// locationKeys are the names that a property has for the parts of an S3 object's location.
type locationKeys struct {
	bucket, object, version string
}

var (
	// codeKeys are those of a function's Code and a layer's Content.
	codeKeys = locationKeys{bucket: "S3Bucket", object: "S3Key", version: "S3ObjectVersion"}
	// definitionKeys are those of the definition of an API or a state machine.
	definitionKeys = locationKeys{bucket: "Bucket", object: "Key", version: "Version"}
)

// s3Location gives both of SAM's ways to name an object, an s3:// URI and a map, in one form.
// Anything else, such as a local path, stands as the object's key.
func s3Location(n *node, keys locationKeys) *node {
	if n == nil {
		return nil
	}
	if path, isURI := strings.CutPrefix(n.Text, "s3://"); isURI {
		return parseS3Path(at(n), path, keys)
	}
	if n.Get("Bucket") == nil {
		return build.Wrap(keys.object, n)
	}
	return build.Overlay(build.Without(n, "Bucket", "Key", "Version"),
		field(keys.bucket, n.Get("Bucket")),
		field(keys.object, n.Get("Key")),
		field(keys.version, n.Get("Version")),
	)
}

// parseS3Path reads text such as bucket/code.zip?versionId=3.
func parseS3Path(a build.At, path string, keys locationKeys) *node {
	bucket, rest, _ := strings.Cut(path, "/")
	object, version, hasVersion := strings.Cut(rest, "?versionId=")
	location := a.Object(field(keys.bucket, a.Text(bucket)), field(keys.object, a.Text(object)))
	if hasVersion {
		return location.With(keys.version, a.Text(version))
	}
	return location
}
