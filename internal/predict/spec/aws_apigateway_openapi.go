package spec

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

// This file reads the OpenAPI document in an API's Body.

// guard is how well an operation is guarded. A greater one is stronger.
type guard uint8

const (
	unguarded guard = iota
	needsKey
	// needsMore is also the guard of an operation that cannot be read.
	needsMore
)

// httpMethods are those that need a guard. OPTIONS is usually open, for the sake of CORS.
var httpMethods = []string{"GET", "PUT", "POST", "PATCH", "DELETE", "HEAD", "ANY"}

// maxRoutesNamed is the number of routes that a message lists.
const maxRoutesNamed = 3

// opensRoutes finds the routes whose guard gets weaker.
func opensRoutes(e Edit) Hit {
	var routes []string
	before := routeGuards(e.Old)
	for route, now := range routeGuards(e.New) {
		if now < before[route] {
			routes = append(routes, route)
		}
	}
	slices.Sort(routes)
	if len(routes) > maxRoutesNamed {
		rest := fmt.Sprintf("and %d more", len(routes)-maxRoutesNamed)
		routes = append(routes[:maxRoutesNamed], rest)
	}
	return Hit{Found: routes != nil, Amount: strings.Join(routes, ", ")}
}

// routeGuards gives the guard of each route of a document, such as "GET /orders".
func routeGuards(document *value.Value) map[string]guard {
	guards := map[string]guard{}
	paths := document.Get("paths")
	for i, path := range paths.Keys() {
		operations := paths.Items[i]
		for j, key := range operations.Keys() {
			// ANY is written as x-amazon-apigateway-any-method.
			method := strings.TrimPrefix(key, "x-amazon-apigateway-")
			method = strings.ToUpper(strings.TrimSuffix(method, "-method"))
			if slices.Contains(httpMethods, method) {
				guards[method+" "+path] = operationGuard(operations.Items[j], document)
			}
		}
	}
	return guards
}

// operationGuard gives the strongest scheme that an operation names, or else that its document names for all.
func operationGuard(operation, document *value.Value) guard {
	security := operation.Get("security")
	usesIAM := operation.Get("x-amazon-apigateway-auth", "type").Str() == "AWS_IAM"
	isUnreadable := operation.Kind() != value.Map || security.Has(value.HasUnknown)
	if usesIAM || isUnreadable {
		return needsMore
	}
	strongest := unguarded
	for _, requirement := range cmp.Or(security, document.Get("security")).Each() {
		// An empty requirement makes the others optional.
		if requirement.Kind() == value.Map && len(requirement.Items) == 0 {
			return unguarded
		}
		for _, scheme := range requirement.Keys() {
			strongest = max(strongest, schemeGuard(scheme))
		}
	}
	return strongest
}

func schemeGuard(scheme string) guard {
	switch scheme {
	case "NONE":
		return unguarded
	case "api_key":
		return needsKey
	}
	return needsMore
}
