package sam

import (
	"slices"
	"sync"

	"github.com/cfn-gate/cfn-gate/internal/read/limit"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// translator is the state of one template's expansion.
type translator struct {
	Result

	// These come from the author's template.
	parameter func(string) (string, bool)
	globals   *node
	mappings  *node
	authored  map[string]*node

	// resources are those of the expanded template so far, and index gives the place of each logical ID among them.
	resources []template.Field
	index     map[string]int
	// conditions are the generated entries of Conditions.
	conditions []template.Field
	// routes has the events of each API, by the API's logical ID.
	routes map[string][]route
	// shared has the resources that are added at the end, when all have contributed to them.
	shared map[string]*sharedResource

	// aliases maps what an author may refer to, such as Function.Alias, to a logical ID.
	aliases map[string]string
	// connectorResources gives the logical IDs that each connector became.
	connectorResources map[string][]string

	// hashedByValue has the calls in which a hash sees a parameter's value, and not its name.
	hashedByValue map[*node]bool
	// allHashedByValue is set under AWS::LanguageExtensions, which fills in parameters before SAM runs.
	allHashedByValue bool
	// templateHash gives a hash of the whole template.
	templateHash func() string

	// nodesAdded and nodesHashed count the work done, so that it can be limited.
	nodesAdded  int
	nodesHashed int
	// err is the fault that stopped the expansion. Once it is set, nothing more is added.
	err error
}

func newTranslator(root *node, parameter func(string) (string, bool)) *translator {
	t := &translator{
		Result:             Result{Sources: map[string]string{}},
		parameter:          parameter,
		globals:            root.Get("Globals"),
		mappings:           root.Get("Mappings"),
		authored:           root.Get("Resources").Index(),
		index:              map[string]int{},
		routes:             map[string][]route{},
		shared:             map[string]*sharedResource{},
		aliases:            map[string]string{},
		connectorResources: map[string][]string{},
		hashedByValue:      map[*node]bool{},
		allHashedByValue:   slices.ContainsFunc(template.Transforms(root), isLanguageExtensions),
	}
	t.templateHash = sync.OnceValue(func() string { return t.hash(root) })
	return t
}

func isLanguageExtensions(transform *node) bool {
	return template.TransformName(transform) == "AWS::LanguageExtensions"
}

// put adds a resource to the expanded template. It fails the expansion if the ID is taken or a limit is passed.
func (t *translator) put(id string, n *node) {
	t.countNodes(n)
	if t.err != nil {
		return
	}
	if len(t.resources) >= limit.Resources {
		const message = "the SAM transform expands to more than the limit of %d resources"
		t.err = template.Errorf(n.Pos, message, limit.Resources)
	}
	if other := t.get(id); other != nil {
		const message = "the SAM transform generates %s, which is also the ID of the resource at line %d"
		t.err = template.Errorf(n.Pos, message, id, other.Pos.Line)
	}
	t.index[id] = len(t.resources)
	t.resources = append(t.resources, field(id, n))
}

// get gives a resource of the expanded template, or nil.
func (t *translator) get(id string) *node {
	if i, ok := t.index[id]; ok {
		return t.resources[i].Value
	}
	return nil
}

// countNodes counts n towards the size of the expanded template, and fails the expansion if that passes the limit.
func (t *translator) countNodes(n *node) {
	n.Walk(func(*node) bool {
		t.nodesAdded++
		return t.nodesAdded <= limit.Nodes
	})
	if t.nodesAdded > limit.Nodes {
		t.failAsTooLarge(n)
	}
}

func (t *translator) failAsTooLarge(n *node) {
	if t.err == nil {
		t.err = template.ErrTooManyNodes(n.Pos, "the SAM transform expands to")
	}
}
