package audit_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/cfn-gate/cfn-gate/dev/fixture"
	"github.com/cfn-gate/cfn-gate/internal/predict/spec"
)

// harmSnippets are the snippets of testdata/tables/harms.txt.
var harmSnippets = strings.NewReplacer(
	"%RULE%", "LifecycleConfiguration: {Rules: [{Status: Enabled,",
	"%ANY%", `IpProtocol: tcp, CidrIpv6: "::/0",`,
	"%RENAMED%", "F: {Type: AWS::Lambda::Function, Properties: {FunctionName: «a¦b»}}",
	"%EMPTIED%", `Tags: [{Key: "aws-cdk:auto-delete-objects", Value: "true"}]`,
)

// harmCase is an update of the resource A.
type harmCase struct {
	resourceType string
	// properties start with "-" for a resource that goes, and with "+" for one that comes.
	properties string
	attributes string
	// others are more resources.
	others string
}

// messages gives what one rule says of A.
func (c harmCase) messages(t *testing.T, rule string) []string {
	t.Helper()
	properties := strings.TrimLeft(c.properties, "+-")
	resource := fmt.Sprintf("A: {Type: %s, %s Properties: {%s }}, ", c.resourceType, c.attributes, properties)
	switch {
	case strings.HasPrefix(c.properties, "-"):
		resource = "«" + resource + "¦»"
	case strings.HasPrefix(c.properties, "+"):
		resource = "«¦" + resource + "»"
	}
	result := mustCheck(t, "Resources: {"+resource+"Z: {Type: AWS::SQS::Queue}, "+c.others+"}")
	var messages []string
	for _, f := range findingsOf(result, rule) {
		if f.LogicalID == "A" {
			messages = append(messages, f.Message)
		}
	}
	return messages
}

// nearMiss gives the case that a table's cell makes of a hit.
func (c harmCase) nearMiss(cell string) harmCase {
	switch cell {
	case "back":
		base, head := fixture.Sides(c.properties)
		c.properties = "«" + head + "¦" + base + "»"
	case "kept":
		c.attributes = "DeletionPolicy: Retain,"
	default:
		c.properties = cell
	}
	return c
}

// harmHit is a case that was reported.
type harmHit struct {
	properties, message string
}

// shows reports whether the case is one of a harm.
func (hit harmHit) shows(harm *spec.Harm) bool {
	beforeAmount, _, _ := strings.Cut(harm.Says, "{")
	if !strings.Contains(strings.ToLower(hit.message), strings.ToLower(beforeAmount)) {
		return false
	}
	return harm.Path == nil || strings.Contains(hit.properties, harm.Path[0])
}

// TestEachHarmHasAHitAndANearMiss runs testdata/tables/harms.txt, and makes sure that it leaves no harm out.
func TestEachHarmHasAHitAndANearMiss(t *testing.T) {
	t.Parallel()
	hits := map[string][]harmHit{}
	for _, row := range readTable(t, "harms.txt", 5) {
		for i, cell := range row {
			row[i] = harmSnippets.Replace(cell)
		}
		rule, phrase, _ := strings.Cut(row[1], ": ")
		for _, name := range typesIn(row[0]) {
			hit := harmCase{resourceType: name, properties: row[2], others: row[4]}
			message := strings.Join(hit.messages(t, rule), "\n")
			if !strings.Contains(message, phrase) {
				t.Errorf("%+v: no %s that says %q, but %q", hit, rule, phrase, message)
			}
			hits[name] = append(hits[name], harmHit{properties: hit.properties, message: message})

			miss := hit.nearMiss(row[3])
			if messages := miss.messages(t, rule); messages != nil {
				t.Errorf("%+v: %q", miss, messages)
			}
		}
	}
	checkEveryHarmIsHit(t, hits)
}

func checkEveryHarmIsHit(t *testing.T, hits map[string][]harmHit) {
	t.Helper()
	catalog := spec.NewCatalog()
	for _, name := range append(catalog.Names(), "Custom::S3AutoDeleteObjects", "Custom::DynamoDBReplica") {
		for _, harm := range catalog.Lookup(name).Harms {
			if harm.Source.Document == "" {
				t.Errorf("%s %s: %q has no source", name, harm.Path, harm.Says)
			}
			if !slices.ContainsFunc(hits[name], func(hit harmHit) bool { return hit.shows(harm) }) {
				t.Errorf("%s %s: %q has no case", name, harm.Path, harm.Says)
			}
		}
	}
}

func TestNameLimits(t *testing.T) {
	for _, limit := range []struct {
		resourceType, property string
		maxLength              int
	}{
		{"AWS::ElastiCache::ReplicationGroup", "ReplicationGroupId", 40},
		{"AWS::ElasticLoadBalancingV2::TargetGroup", "Name", 32},
		{"AWS::IAM::Role", "RoleName", 64},
		{"AWS::Lambda::Function", "FunctionName", 64},
		{"AWS::RDS::DBCluster", "DBClusterIdentifier", 63},
		{"AWS::SQS::Queue", "QueueName", 80},
	} {
		failures := func(length int) []string {
			properties := "+" + limit.property + ": " + strings.Repeat("n", length)
			return harmCase{resourceType: limit.resourceType, properties: properties}.messages(t, "update-fails")
		}
		if got := failures(limit.maxLength); len(got) != 0 {
			t.Errorf("%s: a name at the limit gives %q", limit.resourceType, got)
		}
		if got := failures(limit.maxLength + 1); len(got) != 1 {
			t.Errorf("%s: a name over the limit gives %q", limit.resourceType, got)
		}
	}
}
