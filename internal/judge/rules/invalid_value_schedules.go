package rules

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/predict/transform"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

// This file checks the schedules of EventBridge. The events of SAM and Serverless are among them once expanded.

// scheduleGrammar is what one service takes as a ScheduleExpression.
type scheduleGrammar struct {
	// forms names the kinds of expression, for a message.
	forms string
	// takesDates is set if it has at(...), and countsUnits if a rate's unit must agree with its number.
	takesDates, countsUnits bool
	source                  string
}

var scheduleGrammars = map[string]scheduleGrammar{
	"AWS::Events::Rule": {
		forms:       "rate(...) or cron(...)",
		countsUnits: true,
		source:      "https://docs.aws.amazon.com/eventbridge/latest/userguide/eb-scheduled-rule-pattern.html",
	},
	"AWS::Scheduler::Schedule": {
		forms:      "rate(...), cron(...) or at(...)",
		takesDates: true,
		source:     "https://docs.aws.amazon.com/scheduler/latest/UserGuide/schedule-types.html",
	},
}

// cronField is one field of a cron expression, with the numbers that it takes.
type cronField struct {
	name            string
	lowest, highest int
}

var cronFields = []cronField{
	{"minutes", 0, 59},
	{"hours", 0, 23},
	{"days of the month", 1, 31},
	{"months", 1, 12},
	{"days of the week", 1, 7},
	{"years", 1970, 2199},
}

// The places of the two fields that give the day.
const (
	dayOfMonth = 2
	dayOfWeek  = 4
)

// scheduleSlips checks each schedule that a resource may have.
func scheduleSlips(sets *value.Algebra, r *resolve.Resource) []slip {
	grammar, hasSchedule := scheduleGrammars[r.Type]
	if !hasSchedule {
		return nil
	}
	var slips []slip
	for _, c := range value.Cases(sets.Project(r.Properties, "ScheduleExpression")) {
		text, isKnown := c.Value.Known()
		hasPlaceholder := strings.Contains(text, "{") // A dynamic reference or a deploy tool fills it in.
		if !isKnown || text == "" || hasPlaceholder {
			continue
		}
		problem := grammar.problem(text)
		if problem == "" {
			continue
		}
		fault := resolve.Fault{
			ID:     r.ID,
			Cause:  "the schedule " + c.Value.Label() + " is malformed: " + problem,
			Advice: "Correct it. The grammar is at " + grammar.source,
			When:   sets.And(r.Exists, c.When),
			Pos:    c.Value.Pos,
		}
		slips = append(slips, slip{Fault: fault, isDoubtful: mayBeRewritten(r)})
	}
	return slips
}

// mayBeRewritten reports whether a macro gets a resource's properties before the service does.
func mayBeRewritten(r *resolve.Resource) bool {
	isWholeTemplate := func(part transform.Hidden) bool { return part.Key == "Transform" }
	return r.Properties.Has(value.HasMacro) || slices.ContainsFunc(r.Template.Hidden, isWholeTemplate)
}

// problem says which rule an expression breaks, or gives "". It quotes nothing, since the text may be secret.
func (g scheduleGrammar) problem(expression string) string {
	form, rest, _ := strings.Cut(strings.TrimSpace(expression), "(")
	inside, isClosed := strings.CutSuffix(rest, ")")
	switch {
	case isClosed && form == "rate":
		return g.rateProblem(strings.TrimSpace(inside))
	case isClosed && form == "cron":
		return cronProblem(strings.Fields(inside))
	case isClosed && form == "at" && g.takesDates:
		return dateProblem(inside)
	}
	return "it must be " + g.forms
}

func (g scheduleGrammar) rateProblem(rate string) string {
	afterDigits := strings.TrimLeft(rate, "0123456789")
	count, _ := strconv.Atoi(strings.TrimSuffix(rate, afterDigits))
	unit, isPlural := strings.CutSuffix(strings.ToLower(strings.TrimSpace(afterDigits)), "s")
	switch {
	case count < 1 || !slices.Contains([]string{"minute", "hour", "day"}, unit):
		return "a rate is a whole number above 0, and then minutes, hours or days"
	case g.countsUnits && isPlural == (count == 1):
		return "the unit is singular after 1, and plural after any other number"
	}
	return ""
}

func cronProblem(fields []string) string {
	if len(fields) != len(cronFields) {
		return "cron takes six fields, which are minutes, hours, day of the month, month, day of the week and year"
	}
	if fields[dayOfMonth] != "?" && fields[dayOfWeek] != "?" {
		return "either the day of the month or the day of the week must be a question mark"
	}
	for i, field := range cronFields {
		if !field.takes(fields[i]) {
			return fmt.Sprintf("%s run from %d to %d", field.name, field.lowest, field.highest)
		}
		// A space after a comma moves the rest of a list into the next field.
		if strings.HasSuffix(fields[i], ",") {
			return "the list of " + field.name + " ends in a comma, and a list may have no spaces"
		}
	}
	return ""
}

// takes reports whether the numbers in a field are in range. It passes names, wildcards and what follows / or #.
func (f cronField) takes(text string) bool {
	for item := range strings.SplitSeq(text, ",") {
		item, _, _ = strings.Cut(item, "/")
		item, _, _ = strings.Cut(item, "#")
		for bound := range strings.SplitSeq(item, "-") {
			number, err := strconv.Atoi(bound)
			if err == nil && (number < f.lowest || number > f.highest) {
				return false
			}
		}
	}
	return true
}

// dateProblem checks a date as far as its minutes.
func dateProblem(date string) string {
	const layout = "2006-01-02T15:04"
	if _, err := time.Parse(layout, date[:min(len(date), len(layout))]); err != nil {
		return "a date is written yyyy-mm-ddThh:mm:ss"
	}
	return ""
}
