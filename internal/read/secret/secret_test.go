package secret_test

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/cfn-gate/cfn-gate/internal/read/secret"
)

// at gives the place that "Lambda::Function Environment/Variables/X" names.
func at(where string, private bool) secret.Place {
	resourceType, path, _ := strings.Cut(where, " ")
	if !strings.HasPrefix(resourceType, "Custom::") {
		resourceType = "AWS::" + resourceType
	}
	place := secret.InProperties(resourceType, "Thing", private)
	for key := range strings.SplitSeq(path, "/") {
		place = place.Under(key)
	}
	return place
}

const (
	variable = "Lambda::Function Environment/Variables/"
	hash     = "9c1be47d50863f2aa81c07d2f95e4b369c1be47d"
	uuid     = "7d3c91aa-02bf-4c11-9e55-6b0a1f27c4d8"
)

type visibility string

const (
	shown         visibility = "always shown"
	hiddenFromAWS visibility = "hidden only if it is from AWS"
	hidden        visibility = "always hidden"
)

func TestHides(t *testing.T) {
	tests := []struct {
		where, text string
		want        visibility
	}{
		{variable + "SMTP_PW", "walnut", hidden},
		{variable + "DBPASS", "walnut", hidden},
		{variable + "mailKeyProd", "walnut", hidden},
		{variable + "SIGNING_KEY_V3", "walnut", hidden},
		{variable + "CARD_PIN", "48151623", hidden},
		{variable + "TEAM_WEBHOOK_URL", "https://example.com/walnut", hidden},
		{variable + "HEROKU", uuid, hidden},
		{variable + "BLOB", hash, hidden},
		{variable + "SMS", "SK" + hash, hidden},
		{variable + "APP_ID", "q8ZxK2vJw0RbT7yHn4LcXe9G", hidden},
		{variable + "GIT_COMMIT", hash, hiddenFromAWS},
		{variable + "TOKEN_TTL", "2592000", hiddenFromAWS},
		{variable + "MAX_TOKENS", "128000", hiddenFromAWS},
		{variable + "USE_AUTH", "true", hiddenFromAWS},
		{variable + "BYPASS", "cache", hiddenFromAWS},
		{variable + "SORT_KEY", "created", hiddenFromAWS},
		{variable + "PASSWORD", "{{resolve:secretsmanager:db:SecretString:password}}", hiddenFromAWS},
		{variable + "SECRET", "arn:aws:secretsmanager:eu-west-1:1:secret:db-AbCdEf", hiddenFromAWS},
		{"Custom::Seed Colour", "green", hiddenFromAWS},
		{"SSM::Parameter Value", "green", hiddenFromAWS},
		{"SageMaker::Model PrimaryContainer/Environment/Colour", "green", hiddenFromAWS},
		{"Events::Rule Targets/HttpParameters/HeaderParameters/Colour", "green", hiddenFromAWS},
		{"AutoScaling::LaunchConfiguration UserData", "echo", hiddenFromAWS},
		{"Any::Thing Details/own_colour", "green", hiddenFromAWS},
		{"ApiGateway::ApiKey Value", "walnut", hidden},
		{"Pinpoint::APNSChannel TokenKey", "walnut", hidden},
		{"IAM::Role Policy/Condition/StringEquals/sts:ExternalId", "walnut", hidden},
		{"IAM::Role Policy/Condition/StringLike/token.actions.githubusercontent.com:sub", "repo:a/b:*", shown},
		{"SSM::Parameter Name", "/db/password", shown},
		{"CodeBuild::Project Environment/ComputeType", "BUILD_GENERAL1_SMALL", shown},
		{"Cognito::UserPool Policies/PasswordPolicy/MinimumLength", "12", shown},
		{"RDS::DBInstance ManageMasterUserPassword", "false", shown},
		{"EC2::Instance MetadataOptions/HttpTokens", "required", shown},
		{"EC2::Instance ImageId", "ami-0a1b2c3d4e5f60718", shown},
		{"SQS::Queue KmsMasterKeyId", uuid, shown},
		{"SQS::Queue Tags/Key", "team", shown},
		{"SQS::Queue Tags/cost-centre", "payments", shown},
		{"Lambda::Function Code/S3Key", "app/" + hash, shown},
		{"CloudFormation::Stack TemplateURL", "https://b.s3.amazonaws.com/" + hash + ".json", shown},
		{"IAM::Role RoleName", "Shop-ApiHandlerServiceRole592E70E9", shown},
		{"ElasticLoadBalancingV2::Listener SslPolicy", "ELBSecurityPolicy-TLS13-1-2-2021-06", shown},
	}
	for _, test := range tests {
		got := shown
		if at(test.where, true).Hides(test.text) {
			got = hiddenFromAWS
		}
		if at(test.where, false).Hides(test.text) {
			got = hidden
		}
		if got != test.want {
			t.Errorf("%q at %s is %s, want %s", test.text, test.where, got, test.want)
		}
	}
}

func TestHasForm(t *testing.T) {
	secrets := []string{
		"ghp_" + "abcdefghij0123456789",
		"amqps://app:walnut@mq.example.com",
		"https://walnut@errors.example.com/1",
		"app:walnut@tcp(db:3306)/shop",
		"Server=db;Uid=sa;Pwd=walnut",
		"https://example.com/?a=1&sig=walnut",
		`{\"client_secret\": \"walnut\"}`,
		"<password>walnut</password>",
		"login --token walnut",
		"curl -u app:walnut example.com",
		"Bearer walnut",
		"Basic YXBwOndhbG51dA==",
		"cGFzc3dvcmQ9d2FsbnV0",
		strings.Repeat("echo\n", 1000) + "export API_KEY=walnut",
	}
	ordinary := []string{
		"ops@example.com",
		"ssh://git@example.com/shop.git",
		"shop:1.2@sha256:" + hash,
		"postgres://app:" + secret.Symbol + "@db/shop",
		"password={{resolve:ssm-secure:/db/password}}",
		"secretsmanager:GetSecretValue",
		"AWS::SecretsManager::Secret",
		`{"requireToken": true}`,
		"npm_config_registry_address",
		"Basic monitoring",
	}
	for _, text := range secrets {
		if !secret.HasForm(text) {
			t.Errorf("%.80q is not taken for a secret", text)
		}
	}
	for _, text := range ordinary {
		if secret.HasForm(text) {
			t.Errorf("%q is taken for a secret", text)
		}
	}
}

// Chance can spell words, so a few tokens in a thousand may be missed.
func TestRandomTokensAreHidden(t *testing.T) {
	const (
		small   = "abcdefghijklmnopqrstuvwxyz"
		capital = "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
		digits  = "0123456789"
		tries   = 5000
	)
	random := rand.New(rand.NewPCG(1, 2))
	alphabets := []string{
		digits + "abcdef", capital + "234567", small + digits,
		small + capital + digits, small + capital + digits + "+/", small + capital + digits + "-_",
	}
	for _, alphabet := range alphabets {
		missed := 0
		for range tries {
			token := make([]byte, 32)
			for i := range token {
				token[i] = alphabet[random.IntN(len(alphabet))]
			}
			if !(secret.Place{}).Hides("https://example.com/v1/" + string(token)) {
				missed++
			}
		}
		t.Logf("%s: %d of %d missed", alphabet, missed, tries)
		if missed > tries/200 {
			t.Errorf("%d of %d tokens made of %s are shown", missed, tries, alphabet)
		}
	}
}

func FuzzRedact(f *testing.F) {
	f.Add(`no key "password=walnut" in {{resolve:a}} https://a:b@c`)
	f.Fuzz(func(t *testing.T, text string) {
		secret.Called(text).Hides(text)
		for word := range strings.SplitSeq(secret.Redact(text), " ") {
			if secret.HasForm(word) {
				t.Errorf("%q is left of %q", word, text)
			}
		}
	})
}
