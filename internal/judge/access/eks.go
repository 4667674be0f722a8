package access

import (
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge/iam"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

// clusterPolicies lists EKS's general access policies from the greatest down. Each includes those after it.
var clusterPolicies = []string{
	"AmazonEKSClusterAdminPolicy",
	"AmazonEKSAdminPolicy",
	"AmazonEKSEditPolicy",
	"AmazonEKSViewPolicy",
}

// addAccessEntry notes each access policy of an entry as a statement in the cluster's resource policy.
func (g *Grants) addAccessEntry(entry *resolve.Resource) {
	for _, policy := range g.valuesAt(entry, "AccessPolicies") {
		s := g.accessPolicyStatement(entry, policy)
		cluster := asResource(g.subjectID("AWS::EKS::Cluster", entry.Properties.Get("ClusterName")))
		g.add(cluster, impliedSource(entry, s))
	}
}

// accessPolicyStatement writes an access policy as a made-up action on namespaces.
// The lesser policies are actions of it too, so that a step down from Admin to View gains nothing.
func (g *Grants) accessPolicyStatement(entry *resolve.Resource, policy value.Case) iam.Statement {
	pos := policy.Value.Pos
	arn := g.Text(policy.Value.Get("PolicyArn"))
	name := arn[strings.LastIndexByte(arn, '/')+1:]
	s := allowAction(KubernetesPrefix+name, pos, policy.When)
	if rank := slices.Index(clusterPolicies, name); rank >= 0 {
		for _, lesser := range clusterPolicies[rank+1:] {
			s.Actions.List = append(s.Actions.List, iam.Pattern{Text: KubernetesPrefix + lesser, Pos: pos})
		}
	}
	s.Principals = iam.Only(pos, iam.Principal("AWS", g.Text(entry.Properties.Get("PrincipalArn"))))
	var namespaces []string
	for _, namespace := range policy.Value.Get("AccessScope", "Namespaces").Each() {
		namespaces = append(namespaces, "the namespace "+g.Text(namespace))
	}
	if len(namespaces) > 0 {
		s.Resources = iam.Only(pos, namespaces...)
	}
	return s
}
