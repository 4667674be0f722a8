package sam

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/transform/build"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

const (
	anyMethod      = "x-amazon-apigateway-any-method"
	integrationKey = "x-amazon-apigateway-integration"
	defaultPath    = "$default"
)

// definition is an API's OpenAPI definition while SAM edits it.
//
// In OpenAPI's words, each path has a path item, which has an operation for each method.
// An Fn::If may stand in place of a path item or an operation.
type definition struct {
	*resource
	// root is the definition. Its paths are out of date until body puts them back.
	root *node
	// paths has the item of each path.
	paths  map[string]*node
	routes []route
	// isGenerated is set if the author gave no definition.
	isGenerated bool
	// hasAuthoredPaths is set if the author's definition has a path that can be read.
	hasAuthoredPaths bool
}

// openDefinition opens the API's definition, or starts one with the given version.
// It gives nil for a definition that is kept in S3, which SAM does not edit.
func (r *resource) openDefinition(version template.Field) *definition {
	d := &definition{resource: r, root: r.given("DefinitionBody"), routes: r.t.routes[r.id]}
	if d.root == nil {
		if r.get("DefinitionUri") != nil {
			return nil
		}
		info := r.Object(field("version", r.Text("1.0")), field("title", r.Ref("AWS::StackName")))
		d.root = r.Object(version, field("info", info), field("paths", r.Object()))
		d.isGenerated = true
	}
	d.paths = d.root.Get("paths").Index()
	maps.DeleteFunc(d.paths, func(key string, _ *node) bool { return build.IsCallName(key) })
	d.hasAuthoredPaths = len(d.paths) > 0
	return d
}

// noteUnapplied takes the settings that SAM works into the paths. If the paths are computed, the settings cannot be
// applied: it then notes a gap, and gives them as a list. Otherwise it gives nil.
func (d *definition) noteUnapplied(settings ...*node) *node {
	list := given(d.List(settings...))
	pathsAreComputed := build.IsComputed(d.root) || build.IsComputed(d.root.Get("paths"))
	if list == nil || !pathsAreComputed {
		return nil
	}
	d.gap("DefinitionBody is not at hand, so what SAM adds to its paths is not known", list)
	return list
}

// set puts a value into the definition, unless it is nil.
func (d *definition) set(value *node, keys ...string) {
	d.root = build.Set(d.root, value, keys...)
}

func (d *definition) pathNames() []string {
	return slices.Sorted(maps.Keys(d.paths))
}

// body gives the finished definition. One that an intrinsic function gives, other than a macro, is left unedited.
func (d *definition) body() *node {
	authored := d.get("DefinitionBody")
	if name, _ := authored.Call(); name != "" && name != "Fn::Transform" {
		return authored
	}
	if len(d.paths) == 0 {
		return d.root
	}
	original := d.root.Get("paths")
	paths := d.MovedTo(original).Object(build.Pick(original, "Fn::Transform")...)
	for _, path := range d.pathNames() {
		paths.Fields = append(paths.Fields, field(path, d.paths[path]))
	}
	d.set(paths, "paths")
	return d.root
}

// branchValues lists what n can be: n itself or, for an Fn::If, each branch that is not a call.
func branchValues(n *node) []*node {
	if branches, ok := build.BranchesOf(n); ok {
		return append(branchValues(branches.Yes), branchValues(branches.No)...)
	}
	if n == nil || build.IsCall(n) {
		return nil
	}
	return []*node{n}
}

// operation gives what a path has for a method, on the first branch that has it. It gives nil if none has.
func (d *definition) operation(path, method string) *node {
	for _, item := range branchValues(d.paths[path]) {
		if operations := branchValues(item.Get(method)); len(operations) > 0 {
			return operations[0]
		}
	}
	return nil
}

// verbs gives the methods of a path as a request names them, in order, with * for any.
func (d *definition) verbs(path string) []string {
	var verbs []string
	for _, item := range branchValues(d.paths[path]) {
		for _, f := range item.Entries() {
			verbs = append(verbs, verb(f.Key))
		}
	}
	slices.Sort(verbs)
	return slices.Compact(verbs)
}

// putOperation gives a route's path an operation, under the condition of the resource that serves the route.
func (d *definition) putOperation(r route, method string, operation *node) {
	d.paths[r.path] = build.EachBranch(d.paths[r.path], func(item *node) *node {
		return item.With(method, r.When(r.owner.condition(), operation))
	})
}

// operationEdit gives what is to take an operation's place. The method is a methodKey.
type operationEdit func(method string, operation *node) *node

// editPath edits those operations of a path that have an integration, on every branch.
func (d *definition) editPath(path string, edit operationEdit) {
	if d.paths[path] == nil {
		return
	}
	d.paths[path] = build.EachBranch(d.paths[path], func(item *node) *node {
		return editPathItem(item, edit)
	})
}

func editPathItem(item *node, edit operationEdit) *node {
	for _, f := range item.Entries() {
		edited := build.EachBranch(f.Value, func(operation *node) *node {
			if !hasIntegration(operation) {
				return operation
			}
			return edit(methodKey(f.Key), operation)
		})
		item = item.With(f.Key, edited)
	}
	return item
}

func hasIntegration(operation *node) bool {
	return given(operation.Get(integrationKey)) != nil
}

// editRoute edits the operation of one route.
func (d *definition) editRoute(r route, edit func(r route, operation *node) *node) {
	d.editPath(r.path, func(method string, operation *node) *node {
		if method != r.method {
			return operation
		}
		return edit(r, operation)
	})
}

// editAllPaths edits every operation that has an integration.
func (d *definition) editAllPaths(edit operationEdit) {
	for _, path := range d.pathNames() {
		d.editPath(path, edit)
	}
}

// makePathsConditional makes each path of a generated definition exist only while one of its routes does.
func (d *definition) makePathsConditional() {
	if !d.isGenerated {
		return
	}
	conditions := map[string][]*node{}
	for _, r := range d.routes {
		conditions[r.path] = append(conditions[r.path], r.owner.condition())
	}
	for _, path := range d.pathNames() {
		item := d.paths[path]
		condition := d.t.anyOf(d.id+" "+path, conditions[path])
		d.paths[path] = at(item).When(condition, item)
	}
}

// applyDisableEndpoint records DisableExecuteApiEndpoint. Swagger 2 keeps it at the top, and OpenAPI 3 in each server.
func (d *definition) applyDisableEndpoint() {
	disabled := d.get("DisableExecuteApiEndpoint")
	if disabled == nil {
		return
	}
	withSetting := func(n *node) *node {
		return build.Set(n, disabled, "x-amazon-apigateway-endpoint-configuration", "disableExecuteApiEndpoint")
	}
	if d.root.Get("openapi") == nil {
		d.root = withSetting(d.root)
		return
	}
	a := at(disabled)
	servers := cmp.Or(d.root.Get("servers"), a.List(a.Object()))
	d.set(servers.Rebuild(withSetting), "servers")
}

// methodKey gives the key under which a path item has a method: get for GET, and anyMethod for ANY.
func methodKey(method string) string {
	key := strings.ToLower(method)
	if key == "any" {
		return anyMethod
	}
	return key
}

// verb gives a method as an ARN has it: GET for get, and * for any.
func verb(method string) string {
	if methodKey(method) == anyMethod {
		return "*"
	}
	return strings.ToUpper(method)
}
