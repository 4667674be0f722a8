package audit

import (
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/cfn-gate/cfn-gate/internal/judge"
)

// reportOn gives a report with a finding on each construct path, such as "Prod/Data/Db". Its stack is then Prod-Data.
// A path that starts with ! has a warning, and any other an error.
func reportOn(paths []string) *Report {
	report := &Report{}
	for _, marked := range paths {
		path, isWarning := strings.CutPrefix(marked, "!")
		steps := strings.Split(path, "/")
		name := steps[0] + "-" + steps[1]
		i := slices.IndexFunc(report.Stacks, func(s StackReport) bool { return s.Name == name })
		if i < 0 {
			i = len(report.Stacks)
			stack := StackReport{Name: name, Construct: steps[0] + "/" + steps[1], constructPaths: map[string]string{}}
			report.Stacks = append(report.Stacks, stack)
		}
		finding := Finding{Rule: "data-loss", Severity: judge.Error, LogicalID: strings.Join(steps[2:], "0")}
		if isWarning {
			finding.Severity = judge.Warning
		}
		report.Stacks[i].constructPaths[finding.LogicalID] = path
		report.Stacks[i].Findings = append(report.Stacks[i].Findings, finding)
	}
	return report
}

func blocksByDefault(f Finding) bool { return f.Blocks(judge.Error) }

func TestAcceptancesAreFewAndNarrow(t *testing.T) {
	tests := []struct{ reason, paths, want string }{
		{"one finding needs no pattern", "Prod/Data/Db", "Prod-Data Prod/Data/Db"},
		{"a construct is one entry", "Prod/Data/Db Prod/Data/Db/Secret", "Prod-Data Prod/Data/Db/*"},
		{"the deepest common construct", "Prod/Data/A/B/C Prod/Data/A/B/D", "Prod-Data Prod/Data/A/B/*"},
		{"a stack gets no wildcard", "Prod/Data/Db Prod/Data/Files", "Prod-Data Prod/Data/{Db,Files}"},
		{"stages are listed", "Dev/Data/Db Prod/Data/Db", "{Dev,Prod}-Data {Dev,Prod}/Data/Db"},
		{"a warning stays", "Prod/Data/Db Prod/Data/Db/A !Prod/Data/Db/Logs", "Prod-Data Prod/Data/{Db,Db/A}"},
		{"a path that looks like a pattern", "Prod/Data/{proxy+}/Db", "Prod-Data {proxy+}0Db"},
	}
	for _, test := range tests {
		var got []string
		for _, entry := range reportOn(strings.Fields(test.paths)).Acceptances(blocksByDefault) {
			got = append(got, entry.Stack, entry.Resource)
		}
		if strings.Join(got, " ") != test.want {
			t.Errorf("%s: got %q, want %q", test.reason, got, test.want)
		}
	}
}

func TestAcceptancesAcceptJustWhatBlocks(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		path := rapid.StringMatching(`!?(Dev|Prod|Prod-eu|P)/(Data|Data-2)(/(A|B|A-B|Resource|[a-n]|\[x\])){1,3}`)
		withoutMark := func(path string) string { return strings.TrimPrefix(path, "!") }
		report := reportOn(rapid.SliceOfNDistinct(path, 1, 80, withoutMark).Draw(t, "paths"))
		entries := report.Acceptances(blocksByDefault)
		for _, stack := range report.Stacks {
			for _, f := range stack.Findings {
				accepts := func(entry Acceptance) bool { return entry.accepts(&stack, f.Rule, f.LogicalID) }
				if slices.ContainsFunc(entries, accepts) != blocksByDefault(f) {
					t.Fatalf("%v is wrong for the %s on %s of %s", entries, f.Severity, f.LogicalID, stack.Name)
				}
			}
		}
	})
}

func TestAResourcePatternNeedsAResource(t *testing.T) {
	if (Acceptance{Resource: "*", Rule: "stack-moved"}).accepts(&StackReport{}, "stack-moved", "") {
		t.Error("a pattern accepts a finding that is about no resource")
	}
}
