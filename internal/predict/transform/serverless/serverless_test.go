package serverless

import (
	"strings"
	"testing"

	"github.com/cfn-gate/cfn-gate/internal/predict/transform/build"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// tryExpand expands the text of a serverless.yml that has no variables. By default it is the stage prod of shop.
func tryExpand(text string) (*Result, error) {
	config, err := template.Parse("serverless.yml", []byte(text))
	if err != nil {
		return nil, err
	}
	config = build.Without(config)
	if config.Get("service") == nil {
		config = config.With("service", at(config).Text("shop"))
	}
	if config.Get("provider", "stage") == nil {
		provider := at(config).MovedTo(config.Get("provider")).Object(config.Get("provider").Entries()...)
		config = config.With("provider", provider.With("stage", at(provider).Text("prod")))
	}
	root := at(config).Object(config.Get("resources").Entries()...)
	return Expand(root.With(Section, config.With("resources", nil)))
}

func expand(t *testing.T, text string) *Result {
	t.Helper()
	result, err := tryExpand(text)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// wantResources checks parts of the resources. A key is a path such as "ApiLogGroup Properties LogGroupName",
// and its value is what Flat writes, or "" for a part that must be absent.
func wantResources(t *testing.T, result *Result, want map[string]string) {
	t.Helper()
	for path, text := range want {
		if got := result.Root.Get("Resources").Get(strings.Fields(path)...).Flat(); got != text {
			t.Errorf("%s:\n got %s\nwant %s", path, got, text)
		}
	}
}

func TestAnotherEventIsAGap(t *testing.T) {
	t.Parallel()
	result := expand(t, "functions: {api: {handler: a.b, events: [{iot: {sql: x}}]}}")
	if len(result.Gaps) != 1 || result.Gaps[0].Node.Flat() != "[{sql: x}]" || !result.Open {
		t.Errorf("gaps = %v, want one that holds only the event", result.Gaps)
	}
	wantResources(t, result, map[string]string{"ApiIotTopicRule1": ""})
}
