package config_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/cfn-gate/cfn-gate/internal/stacks/config"
)

var newEntry = config.Acceptance{Rule: "data-loss", Reason: "new"}

// layouts mark what is added with « and ». OLD and NEW stand for entries on one line.
var layouts = map[string]string{
	"an empty file":          "«accept:\n  - NEW\n»",
	"only comments":          "# ours\n«accept:\n  - NEW\n»",
	"no last line ending":    "version: 1«\naccept:\n  - NEW\n»",
	"document marks":         "---\nversion: 1\n«accept:\n  - NEW\n»...\n",
	"an indented file":       "  version: 1\n«  accept:\n    - NEW\n»",
	"a key with no value":    "accept: # none\n«  - NEW\n»version: 1\n",
	"a list before a key":    "accept:\n- OLD # why\n«- NEW\n»\n# the format\nversion: 1\n",
	"block maps":             "accept:\n    - rule: data-loss\n      reason: old\n«    - rule: data-loss\n      reason: new\n»",
	"a hash in a long text":  "accept:\n- rule: data-loss\n  reason: |\n    see\n    #12\n«- rule: data-loss\n  reason: new\n»",
	"an empty flow list":     "accept: [«NEW»] # none\n",
	"a flow list":            "accept: [{rule: data-loss, reason: 'é }]'}«, NEW»] # why\n",
	"a flow list over lines": "accept: [\n  OLD«,» # why]\n«  NEW,\n»]\n",
	"a last comma":           "accept: [\n  OLD,\n«  NEW,\n»]\n",
	"a flow map":             "{version: 1«, accept: [NEW]»}\n",
	"JSON":                   `{"version": 1, "accept": [«NEW»]}` + "\n",
}

func beforeAndAfter(layout string) (before, after string) {
	layout = strings.NewReplacer("OLD", "{rule: data-loss, reason: old}", "NEW", newEntry.Item().String()).Replace(layout)
	for i, part := range strings.Split(strings.ReplaceAll(layout, "»", "«"), "«") {
		after += part
		if i%2 == 0 {
			before += part
		}
	}
	return before, after
}

func appendEntry(text string, entry config.Acceptance) (string, error) {
	data, err := config.Append("c.yml", []byte(text), "accept", []config.Item{entry.Item()})
	return string(data), err
}

func wantAppended(t *testing.T, before, want string) {
	t.Helper()
	got, err := appendEntry(before, newEntry)
	if got != want || err != nil {
		t.Errorf("got %q, %v\nwant %q", got, err, want)
	}
	read, err := config.Read("c.yml", []byte(got), []string{"data-loss"})
	if err != nil || !slices.Contains(read.Accept, newEntry) {
		t.Errorf("%q is read as %v, %v", got, read, err)
	}
}

func TestAppendKeepsTheLayout(t *testing.T) {
	asOnWindows := func(text string) string { return "\uFEFF" + strings.ReplaceAll(text, "\n", "\r\n") }
	for name, layout := range layouts {
		t.Run(name, func(t *testing.T) {
			before, after := beforeAndAfter(layout)
			wantAppended(t, before, after)
			if strings.Contains(before, "\n") {
				wantAppended(t, asOnWindows(before), asOnWindows(after))
			}
		})
	}
}

func TestAppendTakesThePlaceOfNull(t *testing.T) {
	wantAppended(t, "accept: ~\n", "accept: \n  - {rule: data-loss, reason: new}\n")
}

func TestAppendRefusesToChangeAnotherValue(t *testing.T) {
	got, err := appendEntry("accept: &none []\nstacks: *none\n", newEntry)
	if err == nil || !strings.Contains(err.Error(), "c.yml: cannot add to accept") {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestEntriesAreReadAsTheyWereWritten(t *testing.T) {
	for _, text := range []string{"no", "010", "1e3", "a: b # c", "{a,b}/*", "a\nb", `"é\`, "- a", "a\u2028b", "~"} {
		entry := config.Acceptance{Stack: text, Resource: text, Rule: "data-loss", Reason: text}
		written, _ := appendEntry("", entry)
		read, err := config.Read("c.yml", []byte(written), []string{"data-loss"})
		if err != nil || !slices.Equal(read.Accept, []config.Acceptance{entry}) {
			t.Errorf("%q is read as %v, %v", written, read, err)
		}
	}
}

func TestMatchesEntry(t *testing.T) {
	tests := []struct {
		pattern, name string
		want          bool
	}{
		{"Prod-*", "Prod-Data", true},
		{"Prod/*", "Prod/Data/Db", true},
		{"{Dev,Prod}/Data/{Db/*,Orders}", "Dev/Data/Db/Secret/Resource", true},
		{"{Dev,Prod}-Data", "Test-Data", false},
		{"Data", "Data/Db", false},
		{"api/[id].yaml", "api/i.yaml", false},
		{"{a,b}/[id].yaml", "a/[id].yaml", true},
		{"shop-${stage}", "shop-${stage}", true},
		{strings.Repeat("{a,a}", 40), strings.Repeat("a", 40), false},
	}
	for _, test := range tests {
		if got := config.MatchesEntry(test.pattern, test.name); got != test.want {
			t.Errorf("MatchesEntry(%q, %q) = %v", test.pattern, test.name, got)
		}
	}
}

func FuzzAppend(f *testing.F) {
	for _, layout := range layouts {
		before, _ := beforeAndAfter(layout)
		f.Add(before)
	}
	f.Fuzz(func(t *testing.T, text string) {
		got, err := appendEntry(text, newEntry)
		before, readErr := config.Read("c.yml", []byte(text), []string{"data-loss"})
		if err != nil || readErr != nil {
			return
		}
		after, err := config.Read("c.yml", []byte(got), []string{"data-loss"})
		if err != nil || !slices.Equal(after.Accept, append(before.Accept, newEntry)) {
			t.Errorf("%q became %q, which is read as %v, %v", text, got, after, err)
		}
	})
}
