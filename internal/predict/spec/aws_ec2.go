package spec

import (
	"maps"
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

func init() {
	register("EC2", func(s *service) {
		s.stores("Volume", Store{Noun: "volume", Durable: true, Snapshots: true})
		s.protectedBy("Instance", "DisableApiTermination")
		s.namedBy("Instance", "PrivateIpAddress SubnetId?")
		s.namedBy("LaunchTemplate", "LaunchTemplateName")
		s.namedBy("NetworkInterface", "PrivateIpAddress SubnetId")
		s.namedBy("Route", "DestinationCidrBlock RouteTableId")
		s.namedBy("SecurityGroup", "GroupName VpcId?")
		s.namedBy("Subnet", "CidrBlock VpcId")
		s.attribute("Instance", "PrivateIp", attribute{mirrors: "PrivateIpAddress"})
		s.attribute("Instance", "PublicIp PublicDnsName", attribute{moves: true}) // a restart gives new ones
		s.attribute("LaunchTemplate", "LatestVersionNumber", attribute{driver: "LaunchTemplateData"})
		s.edits(
			row{types: "Instance", paths: "InstanceType UserData EbsOptimized KernelId RamdiskId AdditionalInfo", source: userGuide,
				verdict: inPlace.because("the instance restarts, assuming that its root volume is EBS; on an instance store it is replaced")},
			row{types: "Instance", paths: "SecurityGroupIds Affinity HostId PrivateDnsNameOptions", source: userGuide,
				verdict: inPlace.because("assuming that the instance is in a VPC and its root volume is EBS")},
			row{types: "Instance", paths: "BlockDeviceMappings", source: userGuide, decide: blockDevices,
				verdict: replaces.because("only DeleteOnTermination changes in place")},
			row{types: "Instance", paths: "Tenancy", source: userGuide, verdict: replaces.because("only a move between dedicated and host is made in place"),
				decide: func(e Edit) Verdict {
					if e.Old.Has(value.HasUnknown) || e.New.Has(value.HasUnknown) {
						return mayReplace
					}
					own := []string{"dedicated", "host"}
					return replacesIf(!slices.Contains(own, e.Old.Str()) || !slices.Contains(own, e.New.Str()))
				}},
			row{types: "Volume", paths: "AvailabilityZone Encrypted KmsKeyId SnapshotId", source: userGuide, verdict: Verdict{
				Effect: Refused, Why: "an existing volume cannot take this edit",
				Advice: "Snapshot the volume and add a new one from the snapshot. A new logical ID alone gives an empty volume and deletes this one.",
			}},
			row{types: "Volume", paths: "Size", source: userGuide, verdict: Verdict{Effect: Refused, Why: "a volume cannot shrink"},
				decide: func(e Edit) Verdict {
					return shrinks(e).advising("Keep the larger size, or add a smaller volume and copy the files. A new logical ID alone gives an empty volume and deletes this one.")
				}},
			row{types: "VPC", paths: "InstanceTenancy", source: userGuide, verdict: replaces.because("only dedicated to default is changed in place"),
				decide: func(e Edit) Verdict {
					switch {
					case e.Old.Str() == "dedicated" && e.New.Str() == "default":
						return inPlace
					case e.New.Str() == "dedicated":
						return replaces
					}
					return mayReplace
				}},
			row{types: "Subnet", paths: "Ipv6CidrBlock", source: registry, verdict: mayReplace.because("a block can be added in place, and AWS gives no rule for changing one"),
				decide: func(e Edit) Verdict {
					if e.Old == nil {
						return inPlace
					}
					return mayReplace
				}},
			row{types: "EIP", paths: "Domain", source: registry},
			row{types: "TransitGatewayRouteTable", paths: "Tags", source: registry},
		)
	})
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
