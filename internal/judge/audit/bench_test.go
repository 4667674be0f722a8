package audit_test

import (
	"fmt"
	"testing"
	"testing/fstest"

	"github.com/cfn-gate/cfn-gate/checker"
	"github.com/cfn-gate/cfn-gate/dev/fixture"
)

func BenchmarkCheck(b *testing.B) {
	shapes := []struct {
		name  string
		write fixture.Shape
	}{
		{"services", fixture.Services},
		{"chain", fixture.Chain},
		{"conditions", fixture.Conditions},
	}
	for _, shape := range shapes {
		for _, size := range []int{500, 5000} {
			files := fstest.MapFS{
				"base": {Data: []byte(shape.write(size, false))},
				"head": {Data: []byte(shape.write(size, true))},
			}
			stacks := []checker.Stack{{
				Base: checker.Revision{Template: checker.File{FS: files, Path: "base"}},
				Head: checker.Revision{Template: checker.File{FS: files, Path: "head"}},
			}}
			b.Run(fmt.Sprintf("%s/%d", shape.name, size), func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					if _, err := checker.Check(b.Context(), stacks, checker.Options{}); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
