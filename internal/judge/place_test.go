package judge

import (
	"testing"

	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

func TestMayBeBeside(t *testing.T) {
	tests := []struct {
		reason string
		a, b   Place
		want   bool
	}{
		{"nothing is known", Place{}, Place{}, true},
		{"an unknown region may be any", Place{Region: "eu-west-1"}, Place{}, true},
		{"the regions differ", Place{Region: "eu-west-1"}, Place{Region: "us-east-1"}, false},
		{"the accounts differ", Place{Region: "r", Account: "1"}, Place{Region: "r", Account: "2"}, false},
	}
	for _, test := range tests {
		if test.a.MayBeBeside(test.b) != test.want || test.b.MayBeBeside(test.a) != test.want {
			t.Errorf("%s: want %v both ways", test.reason, test.want)
		}
	}
}

func TestWhichStacksACallOfGetStackOutputMayRead(t *testing.T) {
	var pos template.Pos
	name := value.NewAlgebra().Concat(pos, value.NewText(pos, "network-"), value.NewUnknown(pos, "Env"))
	call := value.NewCall(pos, value.StackOutput, name, value.NewText(pos, "Vpc"), value.NewText(pos, "eu-west-1"), nil)
	reader := OutputRead{By: Place{Template: "app.yaml"}, Call: call}
	tests := []struct {
		reason string
		stack  Place
		want   bool
	}{
		{"its name matches", Place{Name: "network-prod", Template: "net.yaml"}, true},
		{"its name does not match", Place{Name: "data", Template: "net.yaml"}, false},
		{"its name in AWS comes first", Place{Name: "network-prod", Deployed: "data", Template: "net.yaml"}, false},
		{"a bare template may have any name", Place{Name: "net.yaml", Template: "net.yaml"}, true},
		{"it is in another region", Place{Name: "network-prod", Template: "net.yaml", Region: "us-east-1"}, false},
		{"it is the reader's own template", Place{Name: "network-prod", Template: "app.yaml"}, false},
	}
	for _, test := range tests {
		if got := reader.mayRead(test.stack); got != test.want {
			t.Errorf("%s: got %v", test.reason, got)
		}
	}
}
