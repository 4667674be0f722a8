package plan

import (
	"fmt"
	"testing"
)

func TestParseAppFrame(t *testing.T) {
	tests := []struct {
		reason string
		frame  string
		// want is "" if the frame is not the app's own.
		want string
	}{
		{"a frame of the app", "new Data (/src/app.js:9:14)", "/src/app.js 9 14"},
		{"a drive letter is no part of the path", `new Data (C:\src\app.js:9:14)`, "/src/app.js 9 14"},
		{"a library is not the app", "new Bucket (/src/node_modules/aws-cdk-lib/s3.js:1:2)", ""},
		{"nor is Node.js", "Module.load (node:internal/modules/cjs/loader:12:3)", ""},
		{"a frame may have no line", "Array.forEach (<anonymous>)", ""},
	}
	for _, test := range tests {
		got := ""
		if pos, ok := parseAppFrame(test.frame); ok {
			got = fmt.Sprint(pos.File, " ", pos.Line, " ", pos.Col)
		}
		if got != test.want {
			t.Errorf("%s: got %q, want %q", test.reason, got, test.want)
		}
	}
}
