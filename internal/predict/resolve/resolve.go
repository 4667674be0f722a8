// Package resolve is the evaluating stage: it gives parameters, mappings,
// conditions and intrinsic functions their meaning, and flattens nested stacks,
// so that each side of an update becomes a list of resources made of values.
package resolve

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/transform"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/parameters"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// The resource types that hold a template of their own.
const (
	NestedStack = "AWS::CloudFormation::Stack"
	StackSet    = "AWS::CloudFormation::StackSet"
)

// InAWS starts the name of a file that was read from AWS.
const InAWS = "aws:"

// Side is one revision of a stack.
type Side struct {
	File template.File
	// Root is nil if there is no stack.
	Root *template.Node
	// Parameters is nil if there is no parameter file.
	Parameters *parameters.File
	// Partial is set if a build adds resources and names to Root.
	Partial bool
	// Children holds nested templates by the ID of their stack, in place of the files that they name.
	Children map[string]Child
}

// Child is a nested template that has been read. File is where its includes are.
type Child struct {
	File template.File
	Root *template.Node
}

// Input is an update to resolve. Name, Region and Account are unknown if empty.
type Input struct {
	Base, Head            Side
	Name, Region, Account string
	// Generated is set if the CDK wrote the templates. They may say so themselves.
	Generated bool
	// Resolved gives the values that some SSM parameters had at the last deployment, by their names. They are taken as unchanged.
	Resolved map[string]string
	// Unread lists, by name, nested templates and includes to take as not at hand.
	Unread []string
}

// Stack is one side, resolved.
type Stack struct {
	// Resources are in the order written, with a nested stack's after its parent's.
	Resources []*Resource
	// Templates start with the root's, and are empty if there is no stack.
	Templates []*Template
	Exports   []Export
	// Faults are what CloudFormation would refuse.
	Faults []Fault
	// Documents are the templates and includes as they were read, each once.
	Documents []*template.Node

	resources map[string]*Resource
	templates map[string]*Template
}

// Resource finds a resource by its ID, or gives nil.
func (s *Stack) Resource(id string) *Resource { return s.resources[id] }

// Template finds a template by its Prefix, or gives nil.
func (s *Stack) Template(prefix string) *Template { return s.templates[prefix] }

// Template is a template as one stack uses it.
type Template struct {
	*transform.Result
	File template.File
	// Prefix starts the IDs of its resources: "" or "Parent/".
	Prefix string
	// Includes are the files that are part of it.
	Includes []template.File
	// Generated is set if the CDK wrote it, so that its policy attributes are nobody's decision.
	Generated bool
	// Followed is set if it was found by the end of a URL.
	Followed bool
	// Owner is the nested stack or StackSet that holds it, or nil.
	Owner *Resource
	// Parameters holds each parameter's value, pseudo parameters included.
	Parameters map[string]*value.Value
	Conditions map[string]outcome.Set
	Outputs    map[string]*value.Value
}

// Exists gives the outcomes in which a stack has the template.
func (t *Template) Exists() outcome.Set {
	if t.Owner == nil {
		return outcome.Always
	}
	return t.Owner.Exists
}

// Resource is one resource, resolved.
type Resource struct {
	ID, Type string
	// Exists holds the outcomes in which the stack has it.
	Exists outcome.Set

	Properties, Metadata                              *value.Value
	DeletionPolicy, UpdateReplacePolicy, UpdatePolicy *value.Value

	Node     *template.Node
	Template *Template
	// Child is the template of a nested stack or StackSet, if it could be read.
	Child *Template
	// Reach is where a StackSet deploys.
	Reach *Reach
	// PassesSecrets is set if a template nested in it, at any depth, has a NoEcho parameter.
	PassesSecrets bool
}

// Name is the resource's logical ID within its own template.
func (r *Resource) Name() string { return strings.TrimPrefix(r.ID, r.Template.Prefix) }

// Nests reports whether the resource holds a template of its own.
func (r *Resource) Nests() bool { return r.Type == NestedStack || r.Type == StackSet }

// StackSet gives the StackSet that deploys the resource, or nil.
func (r *Resource) StackSet() *Resource {
	for owner := r.Template.Owner; owner != nil; owner = owner.Template.Owner {
		if owner.Type == StackSet {
			return owner
		}
	}
	return nil
}

// Export is an output that other stacks may import.
type Export struct {
	Name, Value *value.Value
	Exists      outcome.Set
	// Output is its key under Outputs.
	Output   string
	Node     *template.Node
	Template *Template
}

// Fault is something that makes CloudFormation refuse a template.
type Fault struct {
	// ID is the resource that holds it, or "".
	ID            string
	Cause, Advice string
	When          outcome.Set
	Pos           template.Pos
	// Hypothetical is set for a lookup that fails only for values of an unknown that may never be used.
	Hypothetical bool
	// Mapping names what such a lookup reads, if that is known, and ByPlace is set if its key is the account or the region.
	Mapping string
	ByPlace bool
}

const mostResources = 500

// resolver works out one side.
type resolver struct {
	*Stack
	al *value.Algebra
	in Input
	// base is the other side, while the head is resolved.
	base      *Stack
	children  map[string]Child
	documents map[string]*template.Node
	opened    map[*Resource]bool
	nodes     int
}

// Resolve works out both sides together, since they share their unknowns.
func Resolve(al *value.Algebra, in Input) (base, head *Stack, err error) {
	in.Head.Parameters = withKept(in.Base, in.Head.Parameters)
	before, after := newResolver(al, in), newResolver(al, in)
	after.base, before.children, after.children = before.Stack, in.Base.Children, in.Head.Children
	baseRoot, baseErr := before.expandRoot(in.Base)
	headRoot, err := after.expandRoot(in.Head)
	if err = cmp.Or(err, baseErr); err != nil {
		return nil, nil, err
	}
	bindRoots(al, in, baseRoot, headRoot)
	if err := before.resolveRoot(baseRoot); err != nil {
		return nil, nil, err
	}
	al.Listing = true
	if err := after.resolveRoot(headRoot); err != nil {
		return nil, nil, err
	}
	al.Listing = false
	fromAWS := strings.HasPrefix(in.Base.File.Name, InAWS)
	before.conceal(fromAWS)
	after.conceal(fromAWS) // The head keeps the deployed values of parameters.
	nameConditions(al, after.Stack, before.Stack)
	nameConditions(al, before.Stack, after.Stack)
	return before.Stack, after.Stack, nil
}

func newResolver(al *value.Algebra, in Input) *resolver {
	return &resolver{
		Stack: &Stack{resources: map[string]*Resource{}, templates: map[string]*Template{}},
		al:    al, in: in, documents: map[string]*template.Node{}, opened: map[*Resource]bool{},
	}
}

func (r *resolver) expandRoot(side Side) (*Template, error) {
	if side.Root == nil {
		return nil, nil
	}
	r.Documents = append(r.Documents, side.Root)
	return r.expand(side.File, side.Root, side.Partial, func(name string) (text string, known, guessed bool) {
		if given, ok := side.Parameters.Get(name); ok && !given.Previous {
			return given.Text, !given.Unknown, false
		}
		text, known = defaultOf(side.Root.Get("Parameters", name))
		return text, known, side.Parameters == nil
	})
}

func (r *resolver) expand(file template.File, root *template.Node, partial bool, parameter func(string) (string, bool, bool)) (*Template, error) {
	var includes []template.File
	result, err := transform.Expand(root, transform.Options{
		Parameter: parameter, Partial: partial,
		Include: func(location *template.Node) (*template.Node, error) {
			included, snippet, err := r.readLocal(file, location.Text, location.Pos, template.ParseLastWins)
			if snippet != nil {
				includes = append(includes, included)
			}
			return snippet, err
		},
	})
	if err != nil {
		return nil, err
	}
	return &Template{Result: result, File: file, Includes: includes, Generated: r.in.Generated || isFromCDK(root), Parameters: map[string]*value.Value{}}, nil
}

func isFromCDK(root *template.Node) bool {
	return root.Get("Rules", "CheckBootstrapVersion") != nil || slices.ContainsFunc(root.Get("Resources").Entries(), func(f template.Field) bool {
		return f.Value.Get("Metadata", "aws:cdk:path") != nil || f.Value.Get("Type").Str() == "AWS::CDK::Metadata"
	})
}

func (r *resolver) resolveRoot(t *Template) error {
	if t == nil {
		return nil
	}
	return r.resolve(t, outcome.Always)
}

// resolve adds a template's resources, and those of the stacks nested in it.
func (r *resolver) resolve(t *Template, exists outcome.Set) error {
	r.Templates, r.templates[t.Prefix] = append(r.Templates, t), t
	e, err := newEvaluator(r, t, exists)
	if err != nil {
		return err
	}
	for _, name := range t.Undeclared {
		at := cmp.Or(t.Authored.Get("Transform"), t.Authored).Pos
		e.fault(at, exists, "it needs the transform "+name+", and does not declare it", "List it under Transform.")
	}
	start := len(r.Resources)
	if err := cmp.Or(e.run(), r.al.Err()); err != nil {
		return err
	}
	own := r.Resources[start:]
	if e.current = ""; len(own) > mostResources {
		e.fault(own[mostResources].Node.Pos, exists, "it has more than the 500 resources that CloudFormation takes in a template", "Move some to a nested stack or to another stack.")
	}
	e.checkReferences(own)
	for _, resource := range own {
		if err := r.open(resource); err != nil {
			return err
		}
	}
	e.checkOutputs(own)
	return r.al.Err()
}
