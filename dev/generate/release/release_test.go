package release

import (
	"os"
	"path/filepath"
	"testing"
	"testing/fstest"
)

func TestOlderDataIsNeverPutBack(t *testing.T) {
	t.Parallel()
	name := filepath.Join(t.TempDir(), "table.tsv")
	for _, step := range []struct{ written, want string }{
		{"# 2026-05\nfirst", "# 2026-05\nfirst"},
		{"# 2024-09-07\nolder", "# 2026-05\nfirst"},
		{"# 2026-05\nas old", "# 2026-05\nas old"},
		{"# 2026-06-01\nnewer", "# 2026-06-01\nnewer"},
	} {
		if err := Write(name, []byte(step.written)); err != nil {
			t.Fatal(err)
		}
		if got, _ := os.ReadFile(name); string(got) != step.want {
			t.Errorf("after %q the file has %q, want %q", step.written, got, step.want)
		}
	}
	if Write(name, []byte("# no date")) == nil {
		t.Error("a table with no date is accepted")
	}
}

func TestAReleaseOfUnknownDateIsRefused(t *testing.T) {
	t.Parallel()
	origin, err := LintOrigin(fstest.MapFS{"version.py": {Data: []byte(`__version__ = "0.1"`)}})
	if err == nil {
		t.Errorf("got %v, want an error", origin)
	}
}

func TestOnlyTheSchemasOfTheIndexAreRead(t *testing.T) {
	t.Parallel()
	schemas, err := LintSchemas(fstest.MapFS{
		lintIndex:                        {Data: []byte(`types = {"AWS::A::B": "a1"}`)},
		"data/schemas/resources/a1.json": {Data: []byte(`{"replacementStrategy": "delete_then_create"}`)},
		"data/schemas/resources/a2.json": {Data: []byte(`{"typeName": "AWS::A::B"}`)},
	})
	if err != nil || len(schemas) != 1 || !schemas[0].Facts().DeletesFirst {
		t.Errorf("got %+v, %v; want one type that deletes first", schemas, err)
	}
}
