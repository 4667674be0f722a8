package spec

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

func init() {
	register("ApiGateway ApiGatewayV2", func(s *service) {
		s.namedBy("ApiGatewayV2::Route", "RouteKey ApiId", api("apigatewayv2-2018-11-29", "CreateRoute"))
		s.versioned("Deployment ApiGatewayV2::Deployment", reference)
		s.claims("Resource", reportedAt("https://github.com/serverless/serverless/issues/3785"), pathPart)
		s.claims("ApiKey", unlinkedReports, func(r Side) []Claim {
			return []Claim{{Noun: "name", Path: Path{"Name"}, Key: []*value.Value{r.Get("Name")}, Unsure: true}}
		})
		s.harms(LosesIdentity,
			harm{types: "RestApi ApiGatewayV2::Api", on: Leaves, source: inferred, says: "lose its generated host name"},
			harm{types: "ApiKey", on: Leaves, source: registry, when: holds(func(e Edit) bool { return e.Before("Value") == nil }),
				says: "lose the key that its callers send"},
		)
		s.harms(Interrupts,
			harm{types: "Method", paths: "Integration/Uri", source: reportedAt("https://github.com/aws/serverless-application-model/issues/739"), when: callsOldFunction, says: callsOld, advice: redeploy},
			harm{types: "RestApi", paths: "Body", source: reportedAt("https://github.com/aws/serverless-application-model/issues/739"), when: callsOldFunction, says: callsOld, advice: redeploy},
		)
		s.free("Method Resource", inferred)
		s.harms(Exposes,
			harm{types: "Method ApiGatewayV2::Route", paths: "AuthorizationType", on: Edited | Created, absent: "NONE", when: dropsAuthorizer, source: reference, says: "lose its authorizer"},
			harm{types: "Method", paths: "ApiKeyRequired", absent: "false", source: reference, says: "take calls from anyone, with no key",
				when: becomes("false").provided(func(e Edit) bool { return e.After("AuthorizationType").Str() == "NONE" })},
			harm{types: "RestApi ApiGatewayV2::Api", paths: "Body", on: Edited | Created, when: opensRoutes, source: reference, says: "take calls with no authorizer on {some routes}"},
			harm{types: "RestApi", paths: "EndpointConfiguration/Types", source: reference, says: "be reachable from the internet",
				when: holds(func(e Edit) bool {
					return cmp.Or(e.Old.Each()...).Str() == "PRIVATE" && cmp.Or(e.New.Each()...).Str() != "PRIVATE" && !e.New.Has(value.HasUnknown)
				})},
		)
	})
}

const (
	callsOld = "go on calling {the old function} after it is deleted, since a stage serves the deployment that it has"
	redeploy = "Give the API's Deployment a new logical ID in this change. In SAM, set AlwaysDeploy: true on the API."
)

// pathPart allows a parent one child of each name, and one that is a variable.
func pathPart(r Side) []Claim {
	c := claimOf(r, "path", "PathPart", "ParentId")
	if part := c.Key[0].Str(); strings.HasPrefix(part, "{") {
		// The reports are of plain variables. A greedy one may be allowed beside them.
		c.Noun, c.Key[0] = "place for a path variable", text("{variable}")
		if strings.HasSuffix(part, "+}") {
			c.Unsure = true
			return []Claim{claimOf(r, "path", "PathPart", "ParentId"), c}
		}
	}
	return []Claim{c}
}

// dropsAuthorizer also holds a new method or route against one that goes from the same place.
func dropsAuthorizer(e Edit) Hit {
	if e.Was() || e.New.Str() != "NONE" {
		return becomes("NONE").surely(e)
	}
	return found(slices.ContainsFunc(e.Others(e.Type()), func(old Resource) bool {
		same := func(key string) bool { return old.Before(key).Same(e.After(key)) }
		was := old.Before("AuthorizationType").Str()
		return was != "" && was != "NONE" && same("ApiId") && same("RouteKey") && same("RestApiId") && same("ResourceId") &&
			(same("HttpMethod") || e.After("HttpMethod").Str() == "ANY") && old.Was() && !old.Is()
	}))
}

func callsOldFunction(e Edit) (hit Hit) {
	e.Old.Any(value.HasRef, func(v *value.Value) bool {
		if f := e.Target(v); f != nil && (f.Type() == "AWS::Lambda::Function" || f.Type() == "AWS::Lambda::Alias") && f.Destroyed() {
			hit.Amount = "the old " + f.ID()
		}
		return hit.Amount != ""
	})
	if hit.Amount == "" {
		return hit
	}
	for _, deployment := range e.Others("AWS::ApiGateway::Deployment") {
		if api := deployment.After("RestApiId"); !refersTo(api, e) && !api.Same(e.After("RestApiId")) || api == nil || !deployment.Is() {
			continue
		} else if !deployment.Stays() {
			return Hit{}
		}
		hit.Found = true
	}
	return hit
}

// guards rates each operation of an OpenAPI document: 0 if it is open, 1 if it needs only a key, and 2 if it needs more or may.
func guards(body *value.Value) map[string]int {
	rated := map[string]int{}
	paths := body.Get("paths")
	for i, path := range paths.Keys() {
		for j, method := range paths.Items[i].Keys() {
			operation := paths.Items[i].Items[j]
			if method = strings.ToUpper(strings.TrimSuffix(strings.TrimPrefix(method, "x-amazon-apigateway-"), "-method")); !slices.Contains(strings.Fields("GET PUT POST PATCH DELETE HEAD ANY"), method) {
				continue
			}
			rating := 0
			for _, requirement := range cmp.Or(operation.Get("security"), body.Get("security")).Each() {
				if requirement.Kind() == value.Map && len(requirement.Items) == 0 { // this makes the others optional
					rating = 0
					break
				}
				for _, scheme := range requirement.Keys() {
					rating = max(rating, cmp.Or(map[string]int{"api_key": 1, "NONE": -1}[scheme], 2))
				}
			}
			if operation.Get("x-amazon-apigateway-auth", "type").Str() == "AWS_IAM" || operation.Kind() != value.Map || operation.Get("security").Has(value.HasUnknown) {
				rating = 2
			}
			rated[method+" "+path] = rating
		}
	}
	return rated
}

func opensRoutes(e Edit) Hit {
	var routes []string
	before := guards(e.Old)
	for route, rating := range guards(e.New) {
		if rating < before[route] {
			routes = append(routes, route)
		}
	}
	const most = 3
	if slices.Sort(routes); len(routes) > most {
		routes = append(routes[:most], fmt.Sprint("and ", len(routes)-most, " more"))
	}
	return Hit{Found: routes != nil, Amount: strings.Join(routes, ", ")}
}
