package action

import "testing"

func TestAJobKnowsItsOwnComment(t *testing.T) {
	const marker = "<!-- cfn-gate -->\n"
	own := signature{marker: marker, job: "gate", run: "1", templates: "eu"}
	tests := []struct {
		reason, body string
		want         bool
	}{
		{"it has the same signature", own.String() + "text", true},
		{"an earlier release wrote only the marker", marker + "text", true},
		{"an edit in the browser changes the line ends", "<!-- cfn-gate -->\r\ntext", true},
		{"an earlier run had other templates", signature{marker, "gate", "0", "us"}.String(), true},
		{"another leg of this run has other templates", signature{marker, "gate", "1", "us"}.String(), false},
		{"another job has the same inputs", signature{marker, "other", "1", "eu"}.String(), false},
		{"a reply quotes it", "> " + own.String(), false},
	}
	for _, test := range tests {
		if got := own.owns(test.body); got != test.want {
			t.Errorf("%s: got %t, want %t", test.reason, got, test.want)
		}
	}
}
