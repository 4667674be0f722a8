package resolve

import (
	"testing"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

func TestEmptyAllowedValuesLimitNothingInEitherNotation(t *testing.T) {
	declarations := map[string]string{
		"parameter.yaml": "Type: String\nAllowedValues: []\n",
		"parameter.json": `{"Type": "String", "AllowedValues": []}`,
	}
	for file, text := range declarations {
		declaration, err := template.Parse(file, []byte(text))
		if err != nil {
			t.Fatal(err)
		}
		if !Allows(declaration, "any") {
			t.Errorf("%s refuses a value", file)
		}
	}
}
