package sam

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

const (
	anyMethod      = "x-amazon-apigateway-any-method"
	integrationKey = "x-amazon-apigateway-integration"
	defaultPath    = "$default"
)

// document is an API's OpenAPI definition while SAM edits it.
type document struct {
	*resource
	// root holds all but the paths.
	root   *node
	paths  map[string]*node
	routes []route
	// generated is set if the author gave no definition.
	generated bool
}

// document opens the API's definition, or starts one with the given version. It gives nil for one that is kept in S3.
func (r *resource) document(version template.Field) *document {
	d := &document{resource: r, root: r.given("DefinitionBody"), routes: r.t.routes[r.id]}
	if d.root == nil && r.get("DefinitionUri") != nil {
		return nil
	}
	if d.generated = d.root == nil; d.generated {
		d.root = r.object(version, field("info", r.object(field("version", r.text("1.0")), field("title", r.ref("AWS::StackName")))), field("paths", r.object()))
	}
	d.paths = d.root.Get("paths").Index()
	maps.DeleteFunc(d.paths, func(key string, _ *node) bool { return isCallName(key) })
	return d
}

// unread notes the parts that SAM works into paths which the gate cannot see, and gives them.
func (d *document) unread(parts ...*node) *node {
	list := given(d.list(parts...))
	if list == nil || !isComputed(d.root) && !isComputed(d.root.Get("paths")) {
		return nil
	}
	d.gap("DefinitionBody is not at hand, so what SAM adds to its paths is not known", list)
	return list
}

// set puts a value into the definition, unless it is nil.
func (d *document) set(v *node, keys ...string) { d.root = set(d.root, v, keys...) }

func (d *document) pathNames() []string { return slices.Sorted(maps.Keys(d.paths)) }

func (d *document) body() *node {
	if name, _ := d.get("DefinitionBody").Call(); name != "" && name != "Fn::Transform" {
		return d.get("DefinitionBody")
	}
	if len(d.paths) > 0 {
		paths := d.of(d.root.Get("paths")).object(pick(d.root.Get("paths"), "Fn::Transform")...)
		for _, path := range d.pathNames() {
			paths.Fields = append(paths.Fields, field(path, d.paths[path]))
		}
		d.set(paths, "paths")
	}
	return d.root
}

// operation gives what a path has for a method, on the first branch that has it.
func (d *document) operation(path, method string) (found *node) {
	eachBranch(d.paths[path], func(item *node) *node {
		eachBranch(item.Get(method), func(operation *node) *node {
			found = cmp.Or(found, operation)
			return operation
		})
		return item
	})
	return found
}

// put gives a route its operation, under the condition of the resource that serves it.
func (d *document) put(r route, method string, operation *node) {
	d.paths[r.path] = eachBranch(d.paths[r.path], func(item *node) *node { return item.With(method, r.when(r.condition(), operation)) })
}

// edit changes the operations of a path that have an integration.
func (d *document) edit(path string, change func(method string, operation *node) *node) {
	if d.paths[path] == nil {
		return
	}
	d.paths[path] = eachBranch(d.paths[path], func(item *node) *node {
		for _, f := range item.Entries() {
			item = item.With(f.Key, eachBranch(f.Value, func(operation *node) *node {
				if given(operation.Get(integrationKey)) == nil {
					return operation
				}
				return change(methodKey(f.Key), operation)
			}))
		}
		return item
	})
}

func (d *document) editRoute(r route, change func(operation *node) *node) {
	d.edit(r.path, func(method string, operation *node) *node {
		if method != r.method {
			return operation
		}
		return change(operation)
	})
}

func (d *document) editAll(change func(method string, operation *node) *node) {
	for _, path := range d.pathNames() {
		d.edit(path, change)
	}
}

// conditionPaths makes a generated path exist only while one of its methods does.
func (d *document) conditionPaths() {
	if !d.generated {
		return
	}
	conditions := map[string][]*node{}
	for _, r := range d.routes {
		conditions[r.path] = append(conditions[r.path], r.condition())
	}
	for _, path := range d.pathNames() {
		d.paths[path] = at(d.paths[path].Pos).when(d.t.anyOf(d.id+" "+path, conditions[path]), d.paths[path])
	}
}

// methods gives the methods of a path as a request names them, with * for any.
func (d *document) methods(path string) (names []string) {
	eachBranch(d.paths[path], func(item *node) *node {
		for _, f := range item.Entries() {
			names = append(names, verb(f.Key))
		}
		return item
	})
	slices.Sort(names)
	return slices.Compact(names)
}

// disableEndpoint records DisableExecuteApiEndpoint, which OpenAPI 3 keeps with each server.
func (d *document) disableEndpoint() {
	keys, off := []string{"x-amazon-apigateway-endpoint-configuration", "disableExecuteApiEndpoint"}, d.get("DisableExecuteApiEndpoint")
	if off == nil || d.root.Get("openapi") == nil {
		d.set(off, keys...)
		return
	}
	a := at(off.Pos)
	d.set(cmp.Or(d.root.Get("servers"), a.list(a.object())).Rebuild(func(server *node) *node { return set(server, off, keys...) }), "servers")
}

// methodKey gives the key under which a path holds a method.
func methodKey(method string) string {
	if method = strings.ToLower(method); method == "any" {
		return anyMethod
	}
	return method
}

func verb(method string) string {
	if methodKey(method) == anyMethod {
		return "*"
	}
	return strings.ToUpper(method)
}
