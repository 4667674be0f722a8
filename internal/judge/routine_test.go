package judge

import (
	"strings"
	"testing"

	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

func TestDifferOnlyInHashes(t *testing.T) {
	oldHash := strings.Repeat("a1", 32)
	newHash := strings.Repeat("b2", 32)
	tests := []struct {
		reason     string
		base, head string
		want       bool
	}{
		{"an asset is rebuilt", "asset." + oldHash + ".zip", "asset." + newHash + ".zip", true},
		{"the hash ends the text", "image:" + oldHash, "image:" + newHash, true},
		{"two hashes change", oldHash + "/" + newHash, newHash + "/" + oldHash, true},
		{"nothing changes", oldHash, oldHash, false},
		{"the text around the hash changes too", oldHash + ".zip", newHash + ".tgz", false},
		{"a short number is no hash", "v1/" + oldHash, "v2/" + oldHash, false},
		{"a longer run is no SHA-256 sum", oldHash + "0", newHash + "0", false},
	}
	for _, test := range tests {
		base := value.NewText(template.Pos{}, test.base)
		head := value.NewText(template.Pos{}, test.head)
		if got := differOnlyInHashes(base, head); got != test.want {
			t.Errorf("%s: got %v", test.reason, got)
		}
	}
}
