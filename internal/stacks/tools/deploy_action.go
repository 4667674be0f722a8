package tools

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/limit"
	"github.com/cfn-gate/cfn-gate/internal/read/parameters"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// This file reads one step of the deploy action. See src/utils.ts and src/validation.ts of
// https://github.com/aws-actions/aws-cloudformation-github-deploy.

// runnerWorkspace is the checkout on GitHub's Linux runners, as some workflows spell it out.
var runnerWorkspace = lazyRegexp(`^home/runner/work/[^/]+/[^/]+/`)

func (w *workflowReader) addStack(step *template.Node, known scope, j job) error {
	input := func(name string) *template.Node { return known.fill(stepInput(step, name)) }
	location := input("template").Str()
	if location == "" || input("mode").Str() == "execute-only" || len(w.stacks) > limit.Declared {
		return nil
	}
	s := &Stack{
		Pos: cmp.Or(j.pos, step.Pos), Part: strings.Join(j.labels, " "), Region: known["env.AWS_REGION"],
		Values: &parameters.File{}, environments: j.environments,
	}
	s.setName(input("name"))
	s.setRegion(j.region)
	s.locate(".", location)
	w.stacks = append(w.stacks, s)

	start := len(w.used)
	for _, file := range j.called {
		w.use(file)
	}
	var err error
	overrides := input("parameter-overrides")
	if strings.HasPrefix(overrides.Str(), "file:") {
		err = w.addOverridesFile(s, overrides)
	} else if overrides != nil {
		addOverridePairs(s.Values, overrides)
	}
	s.Files = w.usedSince(start)
	return err
}

// addOverridesFile reads the AWS CLI's list from a file: URL. An earlier step may write a file that is not committed.
func (w *workflowReader) addOverridesFile(s *Stack, url *template.Node) error {
	relative := strings.TrimLeft(strings.TrimPrefix(url.Text, "file:"), "/")
	name, isInside := inside(".", runnerWorkspace().ReplaceAllString(relative, ""))
	if !isInside || !w.exists(name) {
		s.Values.AddUnread(url)
		return nil
	}
	root, err := w.parse(name)
	if err != nil {
		return err
	}
	s.valuesFile = name
	return s.Values.Add(root)
}

// addOverridePairs reads Key=Value,Other=Value. A repeated key adds to its value, which makes a list.
func addOverridePairs(values *parameters.File, overrides *template.Node) {
	for _, pair := range splitPairs(overrides.Text) {
		name, text, isPair := strings.Cut(pair, "=")
		if !isPair || hasPlaceholder(name) {
			values.AddUnread(template.NewText(overrides.Pos, pair))
			continue
		}
		if earlier, _ := values.Get(name); earlier.Text != "" {
			text = earlier.Text + "," + text
		}
		values.Set(parameters.Value{Name: name, Text: parameters.TrimQuotes(text), Pos: overrides.Pos})
	}
	markVague(values, hasPlaceholder)
}

// splitPairs splits at each comma that has an even number of quotes after it, of either kind. The action's pattern also
// lets a | stand in for a missing quote. Expressions are filled in before the action runs, so they are passed over.
func splitPairs(text string) []string {
	blank := func(whole string) string { return strings.Repeat("x", len(whole)) }
	plain := expression().ReplaceAllStringFunc(text, blank)
	var pairs []string
	end := len(text)
	quotes := 0
	hasBar := false
	for i := len(plain) - 1; i >= 0; i-- {
		switch plain[i] {
		case '"', '\'':
			quotes++
		case '|':
			hasBar = true
		case ',':
			if quotes%2 == 0 || hasBar {
				pairs = append(pairs, strings.TrimSpace(text[i+1:end]))
				end = i
			}
		}
	}
	pairs = append(pairs, strings.TrimSpace(text[:end]))
	slices.Reverse(pairs)
	return slices.DeleteFunc(pairs, func(pair string) bool { return pair == "" })
}
