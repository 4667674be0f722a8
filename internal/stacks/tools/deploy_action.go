package tools

import (
	"cmp"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/limit"
	"github.com/cfn-gate/cfn-gate/internal/read/parameters"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

const deployAction = "aws-actions/aws-cloudformation-github-deploy"

// DeployAction reads the steps of GitHub workflows that use AWS's deploy action, once for each job of a matrix.
var DeployAction = &Tool{Name: "GitHub deploy action", read: readWorkflow, Declares: func(name string, text []byte) bool {
	return strings.HasPrefix(name, ".github/workflows/") && has(text, deployAction)
}}

func readWorkflow(r *reader, name string) ([]*Stack, error) {
	root, err := r.parse(name)
	if err != nil {
		return nil, err
	}
	var stacks []*Stack
	for _, job := range root.Get("jobs").Entries() {
		for _, row := range matrixRows(job.Value.Get("strategy", "matrix")) {
			known := scope{"github.workspace": "."}.with("env.", root.Get("env")).with("matrix.", row).with("env.", job.Value.Get("env"))
			part := strings.TrimSpace(job.Key + " " + known.fill(cmp.Or(job.Value.Get("environment", "name"), job.Value.Get("environment"))).Str())
			for _, f := range row.Entries() {
				part += " " + f.Value.Flat()
			}
			var region *template.Node
			for _, step := range job.Value.Get("steps").Each() {
				uses, with, known := step.Get("uses").Str(), step.Get("with"), known.with("env.", step.Get("env"))
				if strings.HasPrefix(uses, "aws-actions/configure-aws-credentials@") {
					region = known.fill(with.Get("aws-region"))
				}
				if !strings.HasPrefix(uses, deployAction+"@") || with.Get("template") == nil || len(stacks) > limit.Declared {
					continue
				}
				s := &Stack{Pos: step.Pos, Part: part, Region: known["env.AWS_REGION"]}
				s.setName(known.fill(with.Get("name")))
				s.setRegion(region)
				s.locate(".", known.fill(with.Get("template")).Text)
				if s.Values, err = stepValues(r, known.fill(with.Get("parameter-overrides"))); err != nil {
					return nil, err
				}
				stacks = append(stacks, s)
			}
		}
	}
	return stacks, nil
}

// matrixRows gives the values of each job of a matrix, as far as they are literals.
func matrixRows(matrix *template.Node) []*template.Node {
	const most = 256 // jobs that GitHub takes
	rows := []*template.Node{nil}
	for _, f := range matrix.Entries() {
		if f.Key == "include" || f.Key == "exclude" || !f.Value.Is(template.List) || len(rows)*len(f.Value.Items) > most {
			continue
		}
		var more []*template.Node
		for _, row := range rows {
			for _, item := range f.Value.Items {
				more = append(more, row.With(f.Key, item))
			}
		}
		rows = more
	}
	fits := func(row, pattern *template.Node) bool {
		return row != nil && !slices.ContainsFunc(pattern.Entries(), func(f template.Field) bool {
			return matrix.Get(f.Key) != nil && !template.Equal(row.Get(f.Key), f.Value)
		})
	}
	rows = slices.DeleteFunc(rows, func(row *template.Node) bool {
		return slices.ContainsFunc(matrix.Get("exclude").Each(), func(pattern *template.Node) bool { return fits(row, pattern) })
	})
	original := len(rows)
	for _, extra := range matrix.Get("include").Each() {
		added := false
		for i := range original {
			if fits(rows[i], extra) {
				for _, f := range extra.Entries() {
					rows[i], added = rows[i].With(f.Key, f.Value), true
				}
			}
		}
		if !added && extra.Is(template.Map) && len(rows) < most {
			rows = append(rows, extra)
		}
	}
	if len(rows) > 1 && rows[0] == nil {
		return rows[1:]
	}
	return rows
}

func stepValues(r *reader, overrides *template.Node) (*parameters.File, error) {
	values, text := &parameters.File{}, strings.TrimSpace(overrides.Str())
	if name, isFile := strings.CutPrefix(text, "file://"); isFile {
		// A file that an earlier step writes is not in the repository.
		if name = path.Clean(strings.TrimLeft(name, "/")); !fs.ValidPath(name) || !r.exists(name) {
			return &parameters.File{Omitted: parameters.NotKnown}, nil
		}
		root, err := r.parse(name)
		return values, cmp.Or(err, values.Add(root))
	}
	var quote rune
	braces := 0
	for pair := range strings.FieldsFuncSeq(text, func(c rune) bool {
		braces += map[rune]int{'{': 1, '}': -1}[c]
		if c == quote {
			quote = 0
		} else if quote == 0 && (c == '"' || c == '\'') {
			quote = c
		}
		return c == ',' && quote == 0 && braces <= 0
	}) {
		name, given, ok := strings.Cut(strings.TrimSpace(pair), "=")
		if !ok || isVague(name) {
			values.Omitted = parameters.NotKnown
			continue
		}
		if len(given) > 1 && given[0] == given[len(given)-1] && strings.ContainsAny(given[:1], `"'`) {
			given = given[1 : len(given)-1]
		}
		if earlier, repeated := values.Get(name); repeated {
			given = earlier.Text + "," + given
		}
		values.Set(parameters.Value{Name: name, Text: given, Pos: overrides.Pos})
	}
	markVague(values)
	return values, nil
}
