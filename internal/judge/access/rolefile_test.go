package access_test

import (
	"strings"
	"testing"
	"testing/fstest"

	"github.com/cfn-gate/cfn-gate/internal/judge/access"
	"github.com/cfn-gate/cfn-gate/internal/judge/iam"
	"github.com/cfn-gate/cfn-gate/internal/predict/spec"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

const sendPolicy = `{Statement: {Effect: Allow, Action: sqs:SendMessage, Resource: "*"}}`

// roleResource writes a role that a service may assume, with one inline policy.
func roleResource(service, policy string) string {
	trust := "{Statement: {Effect: Allow, Action: sts:AssumeRole, Principal: {Service: " + service + "}}}"
	return "{Type: AWS::IAM::Role, Properties: {AssumeRolePolicyDocument: " + trust +
		", Policies: [{PolicyDocument: " + policy + "}]}}"
}

func TestReadRole(t *testing.T) {
	deployer := roleResource(access.CloudFormation, sendPolicy)
	worker := roleResource("lambda.amazonaws.com", strings.Replace(sendPolicy, "Allow", "Deny", 1))
	twoDeployers := "Resources: {A: " + deployer + ", B: " + deployer + "}"
	for _, c := range []struct {
		why, text, id string
		// wantError is part of the error. If it is empty, the role must be allowed to send.
		wantError string
	}{
		{why: "a policy document", text: sendPolicy},
		{why: "what get-role-policy prints", text: "PolicyDocument: " + sendPolicy},
		{why: "what get-policy-version prints", text: "PolicyVersion: {Document: " + sendPolicy + "}"},
		{why: "the role that CloudFormation may assume", text: "Resources: {A: " + worker + ", B: " + deployer + "}"},
		{why: "the role that is named", text: twoDeployers, id: "B"},
		{why: "two roles fit", text: twoDeployers, wantError: "2 roles of this template match"},
		{why: "no role has the name", text: twoDeployers, id: "C", wantError: "0 roles of this template match"},
		{why: "no documents", text: "[]", wantError: "the file is empty"},
		{why: "a trust policy", text: `Statement: {Effect: Allow, Action: a, Principal: "*"}`, wantError: "Principal"},
		{why: "no resource", text: "Statement: {Effect: Allow, Action: a}", wantError: "needs a Resource"},
		{
			why:       "the role's policy is malformed",
			text:      "Resources: {A: " + roleResource(access.CloudFormation, "{Statement: {Effect: allow}}") + "}",
			wantError: "Effect must be Allow or Deny",
		},
	} {
		t.Run(c.why, func(t *testing.T) {
			files := fstest.MapFS{"role.yaml": {Data: []byte(c.text)}}
			file := access.RoleFile{File: template.File{FS: files, Path: "role.yaml", Name: "role.yaml"}, ID: c.id}
			symbols := &iam.Symbols{}
			role, err := access.ReadRole([]access.RoleFile{file}, spec.NewCatalog(), symbols)
			if c.wantError != "" {
				if err == nil || !strings.Contains(err.Error(), c.wantError) {
					t.Errorf("got %v, want an error with %q", err, c.wantError)
				}
				return
			}
			if err != nil {
				t.Fatal(err)
			}
			decision := role.May(&iam.Engine{Symbols: symbols}, iam.Request{Action: "sqs:SendMessage"})
			if decision.Verdict != iam.Allow {
				t.Errorf("got %s, want allow", decision.Verdict)
			}
		})
	}
}
