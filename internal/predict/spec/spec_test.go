package spec

import (
	"archive/zip"
	"bytes"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
)

func TestEveryTypeIsFound(t *testing.T) {
	catalog := NewCatalog()
	names := catalog.Names()
	if len(names) < 1975 {
		t.Errorf("only %d types", len(names))
	}
	for _, name := range names {
		if !catalog.Lookup(name).Known || catalog.Lookup(name+"x").Known {
			t.Errorf("%s is not found, or a name beside it is", name)
		}
	}
	for _, build := range services {
		for name := range build().types {
			if !catalog.Lookup(name).Known || services[namespaceOf(name)]() != build() {
				t.Errorf("%s is curated, but is not a type of its file's service", name)
			}
		}
	}
}

// TestDurableStoresHaveNoUnexplainedDoubts fails when refreshed facts bring a conditional property that nobody has
// looked at.
func TestDurableStoresHaveNoUnexplainedDoubts(t *testing.T) {
	catalog := NewCatalog()
	for _, name := range catalog.Names() {
		facts, _ := embeddedFacts(name)
		for _, rule := range catalog.Lookup(name).Rules {
			if store := catalog.Lookup(name).Store; (store != nil && store.Durable || facts.Stateful) && rule.Unsure && !rule.Curated {
				t.Errorf("%s %s needs a curated row", name, rule.Path)
			}
			if rule.Curated && rule.Why == "" && (rule.Unsure || rule.Decide != nil) {
				t.Errorf("%s %s gives no reason", name, rule.Path)
			}
		}
	}
}

func TestGivenSchemasComeFirst(t *testing.T) {
	var archive bytes.Buffer
	w := zip.NewWriter(&archive)
	err := w.AddFS(fstest.MapFS{"aws-s3-bucket.json": {Data: []byte(`{"typeName": "AWS::S3::Bucket",
		"createOnlyProperties": ["/properties/ObjectLockEnabled"], "handlers": {"create": {"permissions": ["s3:MakeBucket"]}}}`)}})
	if err != nil || w.Close() != nil {
		t.Fatal(err)
	}
	schemas, err := ReadSchemas(fstest.MapFS{"all.zip": {Data: archive.Bytes()}}, "all.zip", "all.zip")
	if err != nil {
		t.Fatal(err)
	}
	catalog := NewCatalog(schemas...)
	if bucket := catalog.Lookup("AWS::S3::Bucket"); len(bucket.Rules) != 1 || bucket.Rules[0].Effect != Replaces || bucket.Store == nil {
		t.Errorf("%+v", bucket)
	}
	if create, remove := catalog.Permissions("AWS::S3::Bucket", Create), catalog.Permissions("AWS::S3::Bucket", Delete); create[0] != "s3:MakeBucket" || !slices.Contains(remove, "s3:DeleteBucket") {
		t.Errorf("%q, %q", create, remove)
	}
	if _, err := ReadSchemas(fstest.MapFS{"a.json": {Data: []byte("{\n\"typeName\": 1}")}}, ".", "dir"); err == nil || !strings.HasPrefix(err.Error(), "dir/a.json:2: not a registry schema") {
		t.Errorf("error = %v", err)
	}
}
