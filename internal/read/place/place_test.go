package place_test

import (
	"testing"

	"github.com/cfn-gate/cfn-gate/internal/read/place"
)

func TestForms(t *testing.T) {
	cases := []struct {
		text            string
		region, account bool
	}{
		{text: "eu-west-1", region: true},
		{text: "us-gov-east-1", region: true},
		{text: "012345678901", account: true},
		{text: ""},
		{text: "unknown-region"},
		{text: "eu-west-"},
		{text: "EU-WEST-1"},
		{text: "${REGION}-west-1"},
		{text: "12345678901"},
		{text: "12345x789012"},
	}
	for _, c := range cases {
		if got := place.IsRegion(c.text); got != c.region {
			t.Errorf("IsRegion(%q) = %v", c.text, got)
		}
		if got := place.IsAccount(c.text); got != c.account {
			t.Errorf("IsAccount(%q) = %v", c.text, got)
		}
	}
}
