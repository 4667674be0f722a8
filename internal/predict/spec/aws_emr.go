package spec

import (
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

func init() {
	register("EMR", func(s *service) {
		s.stores("Cluster", reference, Store{Noun: "cluster"})
		s.edits(
			row{types: "Cluster", paths: "Instances", source: userGuide, decide: emrInstances,
				verdict: mayReplace.because("only capacity, scaling and protection are known to change in place, and AWS's sources disagree on the rest")},
			row{types: "Cluster", paths: "MonitoringConfiguration SessionEnabled", source: registry,
				verdict: mayReplace.because("it is chosen at launch, though the registry does not list it as create-only")},
		)
		s.protectedBy("Cluster", "Instances/TerminationProtected", reference)
	})
}

func emrInstances(e Edit) Verdict {
	groups := []string{"CoreInstanceGroup", "CoreInstanceFleet"}
	fixed := func(instances *value.Value) *value.Value {
		parts := []*value.Value{omit(instances, append(groups, "TerminationProtected", "UnhealthyNodeReplacement")...)}
		for _, group := range groups {
			parts = append(parts, omit(instances.Get(group), "InstanceCount", "AutoScalingPolicy", "TargetOnDemandCapacity", "TargetSpotCapacity"))
		}
		return value.NewList(template.Pos{}, parts)
	}
	if differ, _ := e.Differ(fixed(e.Old), fixed(e.New)); differ {
		return mayReplace
	}
	return inPlace
}
