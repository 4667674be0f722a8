package spec

import (
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

func init() {
	register("EMR", func(s *service) {
		s.stores("Cluster", reference, Store{Noun: "cluster"})
		s.edits(
			row{
				types: "Cluster",
				paths: "Instances",
				verdict: mayReplace.because("only capacity, scaling and protection are known to change in place, " +
					"and AWS's sources disagree on the rest"),
				decide: emrInstances,
				source: userGuide,
			},
			row{
				types: "Cluster",
				paths: "MonitoringConfiguration SessionEnabled",
				verdict: mayReplace.because(
					"it is chosen at launch, though the registry does not list it as create-only"),
				source: registry,
			},
		)
		s.protectedBy("Cluster", "Instances/TerminationProtected", reference)
	})
}

func emrInstances(e Edit) Verdict {
	if e.mayDiffer(emrFixedSettings(e.Old), emrFixedSettings(e.New)) {
		return mayReplace
	}
	return inPlace
}

// emrFixedSettings gives a cluster's Instances without the settings that are known to change in place.
func emrFixedSettings(instances *value.Value) *value.Value {
	capacity := []string{"InstanceCount", "AutoScalingPolicy", "TargetOnDemandCapacity", "TargetSpotCapacity"}
	return value.NewList(template.Pos{}, []*value.Value{
		omit(instances, "CoreInstanceGroup", "CoreInstanceFleet", "TerminationProtected", "UnhealthyNodeReplacement"),
		omit(instances.Get("CoreInstanceGroup"), capacity...),
		omit(instances.Get("CoreInstanceFleet"), capacity...),
	})
}
