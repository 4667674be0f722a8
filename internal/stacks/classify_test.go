package stacks

import "testing"

func TestClassify(t *testing.T) {
	app := files{"cdk.json": `{"app": "npx ts-node infra/bin/app.ts"}`, "infra/bin/app.ts": "app"}
	cases := []struct {
		why, name, content string
		beside             files
		role               Role
		reason             Reason
	}{
		{"a template may have a package's name", "package.yaml", bucket, nil, Template, HasResources},
		{"a template may have no extension", "stack", bucket, nil, Template, HasResources},
		{"a broken template is still one", "a.yaml", bucket + "  [", nil, Template, HasResources},
		{"Jinja must be rendered", "a.yaml.j2", bucket, nil, Template, NeedsRendering},
		{"words in comments decide nothing", "a.yaml", "# Resources:\n#   Type: AWS::S3::Bucket\nport: {a: b}\n", nil, Unrelated, OtherContent},
		{"a manual is not read", "README.md", bucket, nil, Unrelated, OtherExtension},
		{"the configuration ignores it", "old/a.yaml", bucket, files{".cfn-gate.yml": "ignore: [old]"}, Unrelated, Ignored},
		{"a manifest hides nothing beside it", "Other.template.json", topicJSON, files{"manifest.json": assembly}, Template, HasResources},
		{"only resources", "a.yaml", "Data:\n  Type: AWS::S3::Bucket\n", nil, Fragment, OnlyResources},
		{"no resources", "a.yaml", "AWSTemplateFormatVersion: '2010-09-09'\n", nil, Fragment, OnlyHeader},
		{"another tool's resources", "a.json", `{"stack": [{"Type": "AWS::S3::Bucket", "Properties": {"A": "b"}}]}`, nil, Fragment, ResourcesInside},
		{"a samconfig", "samconfig.toml", samconfig("prod", "shop"), nil, DeployFile, DeclaresStacks},
		{"a samconfig with blanks", "samconfig.toml", "[default.deploy.parameters]\nstack_name = <name>\n", nil, DeployFile, UnreadableByTool},
		{"the list of the AWS CLI", "p.json", `[{"ParameterKey": "A", "ParameterValue": "b"}]`, nil, Values, HasParameterShape},
		{"any flat map may be values", "en.json", `{"hello": "Hello"}`, nil, Values, IsFlatMap},
		{"a stack policy", "p.json", denyAll, nil, Policy, HasUpdateStatements},
		{"an IAM policy", "a.policy.json", `{"Statement": [{"Effect": "Allow", "Action": "s3:GetObject"}]}`, nil, Unrelated, OtherContent},
		{"the parent of bin is the app's folder", "infra/lib/load_test_db.ts", "db", app, AppSource, InAppFolder},
		{"the app may import from elsewhere", "site/page.ts", "page", app, AppSource, NearApp},
		{"the app's dependencies", "package.json", "{}", app, AppSource, InAppFolder},
		{"a unit test deploys nothing", "infra/lib/db.test.ts", "test", app, Unrelated, OtherExtension},
		{"code with no app", "site/page.ts", "page", nil, Unrelated, OtherExtension},
	}
	for _, c := range cases {
		got := revision(t, c.beside.with(files{c.name: c.content})).Classify(c.name)
		if got.Role != c.role || got.Reason != c.reason {
			t.Errorf("%s: got %s for reason %d, want %s for reason %d", c.why, got.Role, got.Reason, c.role, c.reason)
		}
	}
}
