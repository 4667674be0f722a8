package spec

import (
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

func init() {
	register("ApiGateway ApiGatewayV2", func(s *service) {
		s.namedBy("ApiGatewayV2::Route", "RouteKey ApiId")
		s.versioned("Deployment ApiGatewayV2::Deployment")
		s.holds("Resource", pathPart)
		s.holds("ApiKey", func(r Side) []Claim {
			return []Claim{{Noun: "name", Path: "Name", Key: []*value.Value{r.Get("Name")}, Unsure: true}}
		})
		s.harms(LosesIdentity,
			harm{types: "RestApi ApiGatewayV2::Api", on: Leaves, source: inferred, says: "lose its generated host name"},
			harm{types: "ApiKey", on: Leaves, source: registry, when: holds(func(e Edit) bool { return e.Before("Value") == nil }),
				says: "lose the key that its callers send"},
		)
		s.harms(Interrupts,
			harm{types: "Method", paths: "Integration/Uri", source: reports, when: callsOldFunction, says: callsOld, advice: redeploy},
			harm{types: "RestApi", paths: "Body", source: reports, when: callsOldFunction, says: callsOld, advice: redeploy},
		)
	})
}

const (
	callsOld = "go on calling {the old function} after it is deleted, since a stage serves the deployment that it has"
	redeploy = "Give the API's Deployment a new logical ID in this change. In SAM, edit the API's Description."
)

// pathPart allows a parent one child of each name, and one that is a variable.
func pathPart(r Side) []Claim {
	c := claimOf(r, "path", "PathPart", "ParentId")
	if part := c.Key[0].Str(); strings.HasPrefix(part, "{") && !strings.HasSuffix(part, "+}") {
		c.Noun, c.Key[0] = "place for a path variable", text("{variable}")
	}
	return []Claim{c}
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
