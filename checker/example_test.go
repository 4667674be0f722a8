package checker_test

import (
	"context"
	"fmt"
	"log"
	"testing/fstest"

	"github.com/cfn-gate/cfn-gate/checker"
)

var files = fstest.MapFS{
	"deployed.yaml": {Data: []byte(`Resources:
  Uploads:
    Type: AWS::S3::Bucket
    Properties:
      BucketName: uploads
`)},
	"proposed.yaml": {Data: []byte(`Resources:
  Uploads:
    Type: AWS::S3::Bucket
    Properties:
      BucketName: user-uploads
`)},
}

func ExampleCheck() {
	stack := checker.Stack{
		Base: checker.Revision{Template: checker.File{FS: files, Path: "deployed.yaml"}},
		Head: checker.Revision{Template: checker.File{FS: files, Path: "proposed.yaml"}},
	}
	report, err := checker.Check(context.Background(), []checker.Stack{stack}, checker.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(report.Verdict)
	for _, f := range report.Stacks[0].Findings {
		fmt.Printf("%s:%d: %s\n", f.File, f.Line, f.Message)
	}
	// Output:
	// fail
	// proposed.yaml:5: Uploads (AWS::S3::Bucket) will be replaced and its data destroyed
	// BucketName changes from "uploads" to "user-uploads", which requires replacement.
	// If it is not empty, the delete fails and leaves it behind, outside the stack.
	// To keep the old bucket, add UpdateReplacePolicy: Retain.
}

func ExampleAcceptance() {
	stack := checker.Stack{
		Base: checker.Revision{Template: checker.File{FS: files, Path: "deployed.yaml"}},
		Head: checker.Revision{Template: checker.File{FS: files, Path: "proposed.yaml"}},
	}
	report, err := checker.Check(context.Background(), []checker.Stack{stack}, checker.Options{
		Accept: []checker.Acceptance{{Resource: "Uploads", Rule: "data-loss", Reason: "the bucket is empty"}},
	})
	if err != nil {
		log.Fatal(err)
	}
	f := report.Stacks[0].Findings[0]
	fmt.Println(report.Verdict, f.Severity, f.Accepted)
	// Output: pass notice the bucket is empty
}
