package rules

import (
	"strings"
	"testing"
)

func TestScheduleProblem(t *testing.T) {
	const (
		rule      = "AWS::Events::Rule"
		scheduler = "AWS::Scheduler::Schedule"
	)
	tests := []struct{ resourceType, expression, want string }{
		{rule, "rate(1 hour)", ""},
		{rule, "rate(15 minutes)\n", ""},
		{rule, "cron(0/15 8-17 ? * MON-FRI *)", ""},
		{rule, "cron(0 8 L * ? 2030)", ""},
		{rule, "cron(0 */24 ? * 6#3 *)", ""},
		{rule, "rate(1 hours)", "singular"},
		{rule, "rate(2 day)", "plural"},
		{rule, "rate(0 days)", "above 0"},
		{rule, "rate(5 mins)", "minutes, hours or days"},
		{rule, "rate(hour)", "whole number"},
		{rule, "rate(1.5 hours)", "whole number"},
		{rule, "cron(0 12 * * *)", "six fields"},
		{rule, "cron(0 12 * * * *)", "question mark"},
		{rule, "cron(0 9 ? MON, FRI *)", "ends in a comma"},
		{rule, "cron(0 8,24 * * ? *)", "0 to 23"},
		{rule, "cron(0 8 ? * 0-4 *)", "1 to 7"},
		{rule, "0 12 * * ? *", "must be rate"},
		{rule, "at(2030-01-01T00:00:00)", "must be rate"},
		{scheduler, "at(2030-01-01T00:00:00)", ""},
		{scheduler, "rate(1 hours)", ""},
		{scheduler, "at(2030-13-01T00:00:00)", "yyyy"},
		{scheduler, "at()", "yyyy"},
	}
	for _, test := range tests {
		got := scheduleGrammars[test.resourceType].problem(test.expression)
		if !strings.Contains(got, test.want) || (got == "") != (test.want == "") {
			t.Errorf("%s %q: got %q, want %q", test.resourceType, test.expression, got, test.want)
		}
	}
}

func FuzzScheduleProblem(f *testing.F) {
	f.Add("cron(0 8 ? * 6#3 *)")
	f.Add("rate(1 hour)")
	f.Add("at(2030-01-01T00:00:00)")
	f.Fuzz(func(t *testing.T, expression string) {
		suitsRule := scheduleGrammars["AWS::Events::Rule"].problem(expression) == ""
		problem := scheduleGrammars["AWS::Scheduler::Schedule"].problem(expression)
		if suitsRule && problem != "" {
			t.Errorf("%q suits a rule, and not the scheduler: %s", expression, problem)
		}
	})
}
