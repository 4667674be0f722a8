package tools

import (
	"bytes"
	"cmp"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/dialect"
	"github.com/cfn-gate/cfn-gate/internal/read/limit"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// DeployAction reads the steps of GitHub workflows that use AWS's deploy action, once for each job of a matrix. It
// follows the repository's own reusable workflows and composite actions, whose stacks belong to the calling workflow.
var DeployAction = &Tool{Name: "GitHub deploy action", dialect: dialect.Workflow, picks: mayDeploy, read: readWorkflow}

const (
	workflowFolder    = ".github/workflows"
	deployAction      = "aws-actions/aws-cloudformation-github-deploy"
	credentialsAction = "aws-actions/configure-aws-credentials"
)

var (
	localUse = lazyRegexp(`uses["']?:\s*["']?\./`)
	// exportedVariable is a line of a script that sets a variable for the steps that follow.
	exportedVariable = lazyRegexp(`(\w+)(?:=|<<).*GITHUB_ENV`)
)

func isWorkflow(name string) bool {
	return strings.HasPrefix(name, workflowFolder) && path.Dir(name) == workflowFolder && isYAML(name)
}

func mayDeploy(name string, text []byte) bool {
	return isWorkflow(name) && (mentionsDeployAction(text) || localUse().Match(text))
}

// mentionsDeployAction ignores letter case, as GitHub does in the name of an action.
func mentionsDeployAction(text []byte) bool {
	return hasOutsideComments(bytes.ToLower(text), deployAction)
}

func readWorkflow(r *reader) ([]*Stack, error) {
	root, err := r.parse(r.first)
	if err != nil {
		return nil, err
	}
	w := &workflowReader{reader: r, documents: map[string]*template.Node{}}
	if err := w.readJobs(root, job{scope: startingScope(root)}); err != nil {
		return nil, err
	}
	if w.stacks == nil {
		return nil, errUnrelated
	}
	if !isOnlyCalled(root) {
		return w.stacks, nil
	}
	isCalled, err := hasLocalCaller(r)
	if isCalled || err != nil {
		return nil, err
	}
	return w.stacks, nil
}

// startingScope is that of a workflow which nothing here calls. Its inputs are unknown, but an edit of a default shows.
func startingScope(root *template.Node) scope {
	known := scope{"github.workspace": "."}
	for _, trigger := range []string{"workflow_call", "workflow_dispatch"} {
		for _, input := range root.Get("on", trigger, "inputs").Entries() {
			fallback := input.Value.Get("default").Str()
			if fallback == "" || hasPlaceholder(fallback) {
				continue
			}
			name := scopeKey("inputs." + input.Key)
			known[name] = "${{ " + name + " || '" + fallback + "' }}"
			known["github.event."+name] = known[name]
		}
	}
	return known
}

// isOnlyCalled reports whether a workflow runs only when another calls it.
func isOnlyCalled(root *template.Node) bool {
	on := root.Get("on")
	if on.Is(template.Map) {
		return len(on.Fields) == 1 && on.Fields[0].Key == "workflow_call"
	}
	triggers := on.Each()
	return len(triggers) == 1 && triggers[0].Text == "workflow_call"
}

func hasLocalCaller(r *reader) (bool, error) {
	for _, name := range r.under(workflowFolder) {
		if name == r.first || !isWorkflow(name) {
			continue
		}
		text, err := r.peek(name)
		if err != nil {
			return false, err
		}
		if !has(text, r.first) {
			continue
		}
		caller, _ := dialect.Workflow.Parse(name, text) // One that does not parse calls nothing.
		for _, definition := range caller.Get("jobs").Entries() {
			if localPath(definition.Value.Get("uses").Str()) == r.first {
				return true, nil
			}
		}
	}
	return false, nil
}

// localPath gives the path that a "uses" names in this repository, or "".
func localPath(uses string) string {
	name, isInside := inside(".", uses)
	if !isInside || !strings.HasPrefix(uses, "./") {
		return ""
	}
	return name
}

type workflowReader struct {
	*reader
	stacks []*Stack
	// documents holds the called workflows and actions. One that cannot be followed is nil.
	documents map[string]*template.Node
	// work counts the jobs and steps read, which matrices and calls multiply.
	work int
}

// job is what is known at one point of a run.
type job struct {
	scope  scope
	region *template.Node
	// labels tell the run from the file's others, and environments are those of them that may name an environment.
	labels, environments []string
	// called lists the workflows and actions that lead here, and pos is where the deploy file calls the first.
	called []string
	pos    template.Pos
}

// calling gives the job as it goes into a reusable workflow or a composite action.
func (j job) calling(file string, at template.Pos) job {
	j.called = append(slices.Clip(j.called), file)
	j.pos = cmp.Or(j.pos, at)
	return j
}

// forRow gives the job that a definition makes for one row of its matrix.
func (j job) forRow(id string, definition, row *template.Node) job {
	j.scope = j.scope.with("matrix.", row).with("env.", definition.Get("env"))
	j.labels = append(slices.Clip(j.labels), id)
	j.environments = append(slices.Clip(j.environments), id)
	environment := cmp.Or(definition.Get("environment", "name"), definition.Get("environment"))
	if name := j.scope.fillText(environment.Str()); name != "" {
		j.labels = append(j.labels, name)
		j.environments = append(j.environments, name)
	}
	for _, f := range row.Entries() {
		j.labels = append(j.labels, f.Value.Flat())
		if isEnvironmentKey(f.Key) {
			j.environments = append(j.environments, j.scope.fillText(f.Value.Text))
		}
	}
	return j
}

// spend counts some nodes and the copying of a scope, and fails once there has been too much work.
func (w *workflowReader) spend(nodes int, copied scope) error {
	const namesPerNode = 16
	w.work += 1 + nodes + len(copied)/namesPerNode
	if w.work > limit.Nodes {
		return template.ErrTooManyNodes(w.at(w.first), "the jobs and steps expand to")
	}
	return nil
}

func (w *workflowReader) readJobs(root *template.Node, caller job) error {
	caller.scope = caller.scope.with("env.", root.Get("env"))
	for _, f := range root.Get("jobs").Entries() {
		matrix := f.Value.Get("strategy", "matrix")
		if err := w.spend(matrixCost(matrix), caller.scope); err != nil {
			return err
		}
		for _, row := range matrixRows(matrix) {
			if err := w.spend(row.Size(), caller.scope); err != nil {
				return err
			}
			if err := w.readJob(f.Value, caller.forRow(f.Key, f.Value, row)); err != nil {
				return err
			}
		}
	}
	return nil
}

func (w *workflowReader) readJob(definition *template.Node, j job) error {
	file := localPath(definition.Get("uses").Str())
	if file == "" {
		return w.readSteps(definition.Get("steps"), &j)
	}
	root, err := w.follow(file, j)
	if root == nil {
		return err
	}
	// A reusable workflow sees neither the env nor the matrix of its caller.
	callee := j.calling(file, definition.Pos)
	callee.scope = scope{"github.workspace": "."}
	callee.scope.defineInputs(root.Get("on", "workflow_call", "inputs"), definition.Get("with"), j.scope)
	return w.readJobs(root, callee)
}

// defineInputs gives each declared input what the caller passes, or else its default.
func (s scope) defineInputs(declared, passed *template.Node, caller scope) {
	for _, input := range declared.Entries() {
		value := input.Value.Get("default").Str()
		switch kind := input.Value.Get("type").Str(); {
		case value == "" && kind == "boolean":
			value = "false"
		case value == "" && kind == "number":
			value = "0"
		}
		s[scopeKey("inputs."+input.Key)] = caller.fillText(value)
	}
	s.define("inputs.", passed, caller)
}

// follow parses a called file. It gives nil for one that is missing, that calls itself, or that is broken and does not
// mention the deploy action.
func (w *workflowReader) follow(file string, j job) (*template.Node, error) {
	if slices.Contains(j.called, file) {
		return nil, nil
	}
	if len(j.called) >= limit.StackDepth {
		return nil, template.Errorf(j.pos, "calls are nested deeper than the limit of %d", limit.StackDepth)
	}
	if root, isParsed := w.documents[file]; isParsed {
		return root, nil
	}
	text, err := w.peek(file)
	if err != nil {
		return nil, err
	}
	root, err := dialect.Workflow.Parse(w.shown(file), text)
	if err != nil && mentionsDeployAction(text) {
		w.use(file)
		return nil, err
	}
	w.documents[file] = root
	return root, nil
}

func (w *workflowReader) readSteps(steps *template.Node, j *job) error {
	for _, step := range steps.Each() {
		if err := w.readStep(step, j); err != nil {
			return err
		}
	}
	return nil
}

func (w *workflowReader) readStep(step *template.Node, j *job) error {
	if err := w.spend(1, j.scope); err != nil {
		return err
	}
	uses := step.Get("uses").Str()
	action, _, _ := strings.Cut(strings.ToLower(uses), "@")
	known := j.scope.with("env.", step.Get("env"))
	switch {
	case action == credentialsAction:
		j.region = known.fill(stepInput(step, "aws-region"))
	case action == deployAction:
		return w.addStack(step, known, *j)
	case localPath(uses) != "":
		return w.readComposite(localPath(uses), step, known, j)
	}
	j.scope = j.scope.withoutExported(step.Get("run").Str())
	return nil
}

// withoutExported forgets the variables that a script sets for the steps that follow.
func (s scope) withoutExported(script string) scope {
	if !strings.Contains(script, "GITHUB_ENV") {
		return s
	}
	rest := maps.Clone(s)
	for _, match := range exportedVariable().FindAllStringSubmatch(script, -1) {
		delete(rest, "env."+match[1])
	}
	return rest
}

func (w *workflowReader) readComposite(dir string, step *template.Node, known scope, j *job) error {
	file := path.Join(dir, "action.yml")
	if !w.exists(file) {
		file = path.Join(dir, "action.yaml")
	}
	root, err := w.follow(file, *j)
	if root == nil {
		return err
	}
	callee := j.calling(file, step.Pos)
	callee.scope = maps.Clone(known)
	maps.DeleteFunc(callee.scope, func(name, _ string) bool { return strings.HasPrefix(name, "inputs.") })
	callee.scope["github.action_path"] = "./" + dir
	callee.scope.defineInputs(root.Get("inputs"), step.Get("with"), known)
	err = w.readSteps(root.Get("runs", "steps"), &callee)
	j.region = callee.region
	return err
}

// stepInput finds what a step passes to an action, in any letter case.
func stepInput(step *template.Node, name string) *template.Node {
	for _, f := range step.Get("with").Entries() {
		if strings.EqualFold(f.Key, name) && f.Value.Is(template.Scalar) {
			return template.NewText(f.Value.Pos, strings.TrimSpace(f.Value.Text))
		}
	}
	return nil
}
