package tools_test

import (
	"fmt"
	"testing"
)

func TestProductionInASAMConfiguration(t *testing.T) {
	const usual = "samconfig.toml"
	cases := []struct {
		file, section, name, overrides string
		want                           bool
	}{
		{usual, "default", "shop-prod", "", true},
		{usual, "default", "ShopProduction", "", true},
		{usual, "default", "prd-shop-1", "", true},
		{usual, "default", "shop-live", "", true},
		{usual, "live", "shop", "", true},
		{usual, "prod", "live-chat", "", true},
		{usual, "prod", "shop-test-results-api", "", true},
		{usual, "default", "shop", "ENV=Prod", true},
		{"samconfig.prod.toml", "default", "shop", "", true},
		{"live.toml", "default", "shop", "", true},

		{usual, "default", "live-chat", "", false},
		{usual, "default", "product-delivery", "", false},
		{usual, "default", "shop-prod-data", "", false},
		{usual, "default", "shop-pre-prod", "", false},
		{usual, "default", "prod-catalog-test", "", false},
		{usual, "default", "shop", "NodeEnv=production ApiStageName=Prod", false},
		{usual, "default", "shop-${X:-prod}", "", false},
		{usual, "prod-like", "shop", "", false},
		{usual, "NonProd", "shop-prod", "", false},
		{usual, "stage", "shop-prod", "", false},
		{usual, "prod", "shop", "Stage=staging", false},
		{"prod/samconfig.toml", "default", "shop", "", false},
		{"live-chat.toml", "default", "shop", "", false},
		{"samconfig.example.toml", "prod", "shop", "", false},
	}
	for _, c := range cases {
		text := fmt.Sprintf("[%s.deploy.parameters]\nstack_name = %q\nparameter_overrides = %q", c.section,
			c.name, c.overrides)
		if got := (files{c.file: text}).read(c.file).Stacks[0].IsProduction(); got != c.want {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}

func TestProductionInOtherTools(t *testing.T) {
	cases := []struct {
		readCase
		isProduction bool
	}{
		{readCase{why: "a Sceptre group", name: stackConfig, text: usesDB, others: project}, true},
		{readCase{why: "another group", name: "config/dev/prod.yaml", text: usesDB, others: project}, false},
		{readCase{why: "a job's environment", name: mainWorkflow, text: deployJob("") + "    environment: prod"}, true},
		{readCase{why: "a matrix's stage", name: mainWorkflow,
			text: deployJob("") + "    strategy: {matrix: {stage: [prod]}}"}, true},
		{readCase{why: "a matrix's service", name: mainWorkflow,
			text: deployJob("") + "    strategy: {matrix: {app: [live]}}"}, false},
		{readCase{why: "a pipeline's stage", name: "p.yaml", text: pipeline("ProdStage", ""),
			others: pipelineFiles}, true},
		{readCase{why: "a service's stage", name: "serverless.yml", text: service}, true},
		{readCase{why: "a deployment file", name: "prod.yaml", text: "template-file-path: t.yaml"}, true},
	}
	for _, c := range cases {
		if got := c.files().read(c.name).Stacks[0].IsProduction(); got != c.isProduction {
			t.Errorf("%s: got %v", c.why, got)
		}
	}
}
