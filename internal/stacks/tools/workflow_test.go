package tools_test

import (
	"strings"
	"testing"

	"github.com/cfn-gate/cfn-gate/internal/read/parameters"
)

const (
	mainWorkflow   = ".github/workflows/main.yml"
	calledWorkflow = ".github/workflows/called.yml"
	callsWorkflow  = "jobs: {a: {uses: ./" + calledWorkflow + ", with: {Suffix: '${{ matrix.s }}'}, " +
		"strategy: {matrix: {s: [x, z]}}}}\nenv: {E: e}"
)

func deployStep(overrides string) string {
	return "\n    - uses: AWS-Actions/aws-cloudformation-github-deploy@v2\n      with:\n        name: shop\n" +
		"        Template: t.yaml\n        parameter-overrides: " + overrides + "\n"
}

func deployJob(overrides string) string { return "jobs:\n  a:\n    steps:" + deployStep(overrides) }

var reusable = "on: {workflow_call: {inputs: {suffix: {}, size: {default: big}, keep: {type: boolean}}}}\n" +
	deployJob("A=${{ inputs.suffix }},B=${{ inputs.size }},C=${{ inputs.keep }},E=${{ env.E }}")

var workflowCases = []readCase{
	{"YAML 1.2", mainWorkflow, "env: {A: yes, B: True}\n" + deployJob("A=${{ env.A }},B=${{ env['B'] }}"),
		nil, "shop t.yaml A=yes B=true"},
	{"quotes and repeats", mainWorkflow, deployJob(`A="x,z", B=1,B=2=3,C=${{ f('a', b) }},`),
		nil, "shop t.yaml A=x,z B=1,2=3 C=?"},
	{"all from a secret", mainWorkflow, deployJob("${{ secrets.ALL }}"), nil, "shop t.yaml *=?"},
	{"a file", mainWorkflow, deployJob("file://${{ github.workspace }}/p.json"),
		files{"p.json": `[{"ParameterKey": "A", "ParameterValue": "x"}]`}, "shop t.yaml A=x +p.json"},
	{"a file that a step writes", mainWorkflow, deployJob("file:///tmp/p.json"), nil, "shop t.yaml *=?"},
	{"a variable that a step sets", mainWorkflow,
		"env: {A: a}\njobs:\n  a:\n    steps:\n    - run: echo A=b >> $GITHUB_ENV" + deployStep("A=${{ env.A }}"),
		nil, "shop t.yaml A=?"},
	{"a matrix", mainWorkflow, deployJob("A=${{ matrix.a }},B=${{ matrix.b }}") +
		"    strategy: {matrix: {a: [1, 2, 3], exclude: [{a: 2}], include: [{a: 1, b: x}, {a: 4, b: z}]}}",
		nil, "shop t.yaml A=1 B=x; shop t.yaml A=3 B=?; shop t.yaml A=4 B=z"},
	{"a caller gives the inputs, and not its env", mainWorkflow, callsWorkflow, files{calledWorkflow: reusable},
		"shop t.yaml A=x B=big C=false E=? +" + calledWorkflow + "; shop t.yaml A=z B=big C=false E=? +" +
			calledWorkflow},
	{"the stacks are the caller's", calledWorkflow, reusable, files{mainWorkflow: callsWorkflow}, ""},
	{"with no caller here", calledWorkflow, reusable, nil, "shop t.yaml A=? B=? C=? E=?"},
	{"a composite action", mainWorkflow, "env: {E: e}\njobs: {a: {steps: [" +
		"{uses: aws-actions/configure-aws-credentials@v4, with: {aws-region: eu-west-1}}, {uses: ./ship, " +
		"with: {a: x}}]}}",
		files{"ship/action.yaml": "inputs: {b: {default: z}}\nruns:\n  steps:" +
			deployStep("A=${{ inputs.a }},B=${{ inputs.b }},E=${{ env.E }}")},
		"shop t.yaml eu-west-1 A=x B=z E=e +ship/action.yaml"},
	{"an action that uses itself", mainWorkflow, "jobs: {a: {steps: [{uses: ./a}]}}",
		files{"a/action.yml": "runs: {steps: [{uses: ./a}]}"}, "unrelated"},
	{"a matrix past the limit", mainWorkflow,
		deployJob("A=1") + "    strategy: {matrix: {include: [" + strings.Repeat("{a: b}, ", 10_000) + "]}}",
		nil, "beyond"},
	{"a broken callee", mainWorkflow, callsWorkflow, files{calledWorkflow: reusable + "a: ["}, "refused"},
	{"a repeated key", mainWorkflow, deployJob("A=1") + "        name: other", nil, "refused"},
	{"only in a comment", mainWorkflow, "# aws-actions/aws-cloudformation-github-deploy\na: [", nil, "unrelated"},
	{"not where GitHub looks", ".github/workflows/old/a.yml", deployJob("A=1"), nil, "unrelated"},
}

func TestWorkflows(t *testing.T) { checkCases(t, workflowCases) }

func TestAnExpressionChangesWithWhatItReads(t *testing.T) {
	values := func(start string) *parameters.File {
		text := start + "\n" + deployJob("A=${{ env.A || inputs.a }}")
		return files{mainWorkflow: text}.read(mainWorkflow).Stacks[0].Values
	}
	edits := map[string]string{
		"env: {A: x}": "env: {A: z}",
		"on: {workflow_dispatch: {inputs: {a: {default: x}}}}": "on: {workflow_dispatch: {inputs: {a: {default: z}}}}",
	}
	for before, after := range edits {
		if parameters.Equal(values(before), values(after)) {
			t.Errorf("%s is the same as %s", before, after)
		}
	}
}
