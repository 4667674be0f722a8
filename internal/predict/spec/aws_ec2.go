package spec

import (
	"maps"
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

func computeRows() []row {
	const instance, volume = "AWS::EC2::Instance", "AWS::EC2::Volume"
	return []row{
		{types: instance, paths: "InstanceType UserData EbsOptimized KernelId RamdiskId AdditionalInfo", source: userGuide,
			verdict: inPlace.because("the instance restarts, assuming that its root volume is EBS; on an instance store it is replaced")},
		{types: instance, paths: "SecurityGroupIds Affinity HostId PrivateDnsNameOptions", source: userGuide,
			verdict: inPlace.because("assuming that the instance is in a VPC and its root volume is EBS")},
		{types: instance, paths: "BlockDeviceMappings", source: userGuide, decide: blockDevices,
			verdict: replaces.because("only DeleteOnTermination changes in place")},
		{types: instance, paths: "Tenancy", source: userGuide, verdict: replaces.because("only a move between dedicated and host is made in place"),
			decide: func(e Edit) Verdict {
				if e.Old.Has(value.HasUnknown) || e.New.Has(value.HasUnknown) {
					return mayReplace
				}
				own := []string{"dedicated", "host"}
				return replacesIf(!slices.Contains(own, e.Old.Str()) || !slices.Contains(own, e.New.Str()))
			}},
		{types: volume, paths: "AvailabilityZone Encrypted KmsKeyId SnapshotId", source: userGuide, verdict: Verdict{
			Effect: Refused, Why: "an existing volume cannot take this edit",
			Advice: "Snapshot the volume and add a new one from the snapshot. A new logical ID alone gives an empty volume and deletes this one.",
		}},
		{types: volume, paths: "Size", source: userGuide, verdict: Verdict{Effect: Refused, Why: "a volume cannot shrink"},
			decide: func(e Edit) Verdict {
				return shrinks(e).advising("Keep the larger size, or add a smaller volume and copy the files. A new logical ID alone gives an empty volume and deletes this one.")
			}},
		{types: "AWS::EC2::VPC", paths: "InstanceTenancy", source: userGuide, verdict: replaces.because("only dedicated to default is changed in place"),
			decide: func(e Edit) Verdict {
				switch {
				case e.Old.Str() == "dedicated" && e.New.Str() == "default":
					return inPlace
				case e.New.Str() == "dedicated":
					return replaces
				}
				return mayReplace
			}},
		{types: "AWS::EC2::Subnet", paths: "Ipv6CidrBlock", source: registry, verdict: mayReplace.because("a block can be added in place, and AWS gives no rule for changing one"),
			decide: func(e Edit) Verdict {
				if e.Old == nil {
					return inPlace
				}
				return mayReplace
			}},
		{types: "AWS::EC2::EIP", paths: "Domain", source: registry},
		{types: "AWS::EC2::TransitGatewayRouteTable", paths: "Tags", source: registry},
		{types: "AWS::AutoScaling::AutoScalingGroup", paths: "LaunchConfigurationName LaunchTemplate MixedInstancesPolicy VPCZoneIdentifier", source: userGuide,
			verdict: replaces.because("the group is replaced only if its UpdatePolicy sets WillReplace"),
			decide: func(e Edit) Verdict {
				return replacesIfTrue(e.UpdatePolicy("AutoScalingReplacingUpdate", "WillReplace"))
			}},
		{types: "AWS::ElasticLoadBalancing::LoadBalancer", paths: "AvailabilityZones HealthCheck Subnets", source: userGuide,
			verdict: replaces.because("it can be edited in place, but not added or removed"),
			decide:  func(e Edit) Verdict { return replacesIf(len(e.Old.Each()) == 0 || len(e.New.Each()) == 0) }},
		{types: "AWS::ECS::Service", paths: "DeploymentController", source: registry},
		{types: "AWS::EKS::Cluster", paths: "ResourcesVpcConfig/SubnetIds ResourcesVpcConfig/SecurityGroupIds", source: registry},
		{types: "AWS::EKS::Cluster", paths: "KubernetesNetworkConfig", source: registry, verdict: replaces.because("IpFamily and ServiceIpv4Cidr are fixed at creation"),
			decide: func(e Edit) Verdict {
				return e.ifDiffers(omit(e.Old, "ElasticLoadBalancing"), omit(e.New, "ElasticLoadBalancing"), Replaces)
			}},
		{types: "AWS::Lambda::EventSourceMapping", paths: "AmazonManagedKafkaEventSourceConfig SelfManagedKafkaEventSourceConfig", source: registry},
		{types: "AWS::Batch::JobDefinition AWS::Batch::JobQueue AWS::Batch::SchedulingPolicy", paths: "Tags", source: registry},
		{types: "AWS::EMR::Cluster", paths: "Instances", source: userGuide, decide: emrInstances,
			verdict: mayReplace.because("only capacity, scaling and protection are known to change in place, and AWS's sources disagree on the rest")},
		{types: "AWS::EMR::Cluster", paths: "MonitoringConfiguration SessionEnabled", source: registry,
			verdict: mayReplace.because("it is chosen at launch, though the registry does not list it as create-only")},
	}
}

func blockDevices(e Edit) Verdict {
	before, oldKnown := byKey(e.Old, "DeviceName")
	after, newKnown := byKey(e.New, "DeviceName")
	switch {
	case !oldKnown || !newKnown:
		return mayReplace
	case len(before) != len(after):
		return replaces
	case !slices.Equal(slices.Sorted(maps.Keys(before)), slices.Sorted(maps.Keys(after))):
		return e.ifDiffers(e.Old, e.New, Replaces)
	}
	result := inPlace
	for name, old := range before {
		result = worst(result,
			e.ifDiffers(omit(old, "Ebs"), omit(after[name], "Ebs"), Replaces),
			e.ifDiffers(omit(old.Get("Ebs"), "DeleteOnTermination"), omit(after[name].Get("Ebs"), "DeleteOnTermination"), Replaces))
	}
	return result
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
