package spec

import (
	"maps"
	"net/netip"
	"path"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

func init() {
	register("EC2", func(s *service) {
		s.stores("Volume", reference, Store{Noun: "volume", Durable: true, Snapshots: true})
		s.protectedBy("Instance", "DisableApiTermination", reference)
		s.namedBy("Instance", "PrivateIpAddress SubnetId?", inferred)
		s.namedBy("LaunchTemplate", "LaunchTemplateName", inferred)
		s.namedBy("NetworkInterface", "PrivateIpAddress SubnetId", inferred)
		s.namedBy("Route", "DestinationCidrBlock RouteTableId", inferred)
		s.namedBy("SecurityGroup", "GroupName VpcId?", reference)
		s.attribute("Instance", "PrivateIp", reference, attribute{mirrors: "PrivateIpAddress"})
		s.attribute("Instance", "PublicIp PublicDnsName", inferred, attribute{moves: true}) // a restart gives new ones
		s.attribute("LaunchTemplate", "LatestVersionNumber", reference, attribute{driver: ParsePath("LaunchTemplateData")})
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
			row{types: "Volume", paths: "Size", source: api("ec2-2016-11-15", "ModifyVolume"), verdict: Verdict{Effect: Refused, Why: "a volume cannot shrink"},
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
			row{types: "EIP", paths: "Domain", source: registry, verdict: inPlace},
			row{types: "TransitGatewayRouteTable", paths: "Tags", source: registry, verdict: inPlace},
		)
		s.stores("Snapshot", reference, Store{Noun: "snapshot", Durable: true})
		s.protectedBy("LaunchTemplate", "LaunchTemplateData/DisableApiTermination", reference)
		s.namedBy("VolumeAttachment", "", inferred)
		s.claims("VolumeAttachment", reportedAt("https://github.com/tfausak/monadoc-5/pull/21"), func(r Side) []Claim { return volume(r, "VolumeId", r.Get("VolumeId")) })
		s.claims("Instance", reportedAt("https://github.com/tfausak/monadoc-5/pull/21"), attached)
		s.claims("NatGateway", reportedAt("https://github.com/pulumi/pulumi-aws/issues/1483"), func(r Side) []Claim { return []Claim{claimOf(r, "Elastic IP", "AllocationId")} })
		s.claims("Subnet", reportedAt("https://github.com/aws-samples/aws-genai-llm-chatbot/issues/153"), subnetRange)
		s.claims("SecurityGroupIngress SecurityGroupEgress", reportedAt("https://github.com/Crown-Commercial-Service/digitalmarketplace-aws/pull/104"), groupRule)
		s.harms(LosesIdentity,
			harm{types: "EIP", on: Leaves, source: api("ec2-2016-11-15", "ReleaseAddress"), says: "give its address back to AWS, so that whatever lists it breaks"},
			harm{types: "KeyPair", on: Leaves, source: reference, when: holds(func(e Edit) bool { return e.Before("PublicKeyMaterial") == nil }),
				says: "have its private key deleted from Parameter Store"},
			harm{types: "VPNConnection", on: Leaves, source: api("ec2-2016-11-15", "DeleteVpnConnection"), says: "lose the tunnel keys that the other end has"},
		)
		s.harms(Interrupts,
			harm{types: "Instance", paths: "InstanceType UserData EbsOptimized KernelId RamdiskId", source: userGuide, weight: Slight, says: "stop and start again"},
			harm{types: "SecurityGroup", paths: "SecurityGroupEgress", when: holds(func(e Edit) bool { return firstEgress(e) }), source: reportedAt("https://github.com/aws-cloudformation/cfn-language-discussion/issues/157"), says: closesEgress, advice: keepEgress},
			harm{types: "SecurityGroupEgress", on: Created, when: addsFirstEgress, source: reportedAt("https://github.com/aws-cloudformation/cfn-language-discussion/issues/157"), says: closesEgress, advice: keepEgress},
		)
		s.harms(Destroys, harm{types: "Instance", on: Leaves, when: losesDisks, source: api("ec2-2016-11-15", "TerminateInstances"), weight: Lesser, says: "lose {its disks}",
			advice: "Take a snapshot first. Data that must last belongs on an AWS::EC2::Volume, which can also grow in place."})
		s.harms(Strands, harm{types: "Instance", on: Leaves, when: func(e Edit) Hit { return disks(e, isKept) }, source: api("ec2-2016-11-15", "TerminateInstances"),
			says: "leave {a disk} behind, outside the stack", advice: "A new instance starts with an empty one. The old one goes on costing until it is deleted by hand."})
		s.harms(Fails, harm{types: "Volume", paths: "MultiAttachEnabled", absent: "false", when: func(e Edit) Hit { return found(!e.Old.Same(e.New)) }, source: reference, unsure: true,
			says: "CloudFormation cannot switch Multi-Attach on a volume that exists", advice: "Snapshot the volume, and add a new one from the snapshot."})
		s.free("SecurityGroup SecurityGroupIngress SecurityGroupEgress Subnet RouteTable Route LaunchTemplate", inferred)
		s.harms(Exposes,
			harm{types: "SecurityGroup", paths: "SecurityGroupIngress", on: Edited | Created, when: opensPorts, source: reference, says: "open {ports to the internet}"},
			harm{types: "SecurityGroupIngress", on: Edited | Created, when: opensPorts, source: reference, says: "open {ports to the internet}"},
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

func isKept(disk *value.Value) bool {
	return strings.EqualFold(disk.Get("Ebs", "DeleteOnTermination").Str(), "false")
}

func disks(e Edit, test func(disk *value.Value) bool) Hit {
	var names []string
	for _, disk := range e.Before("BlockDeviceMappings").Each() {
		if disk.Get("Ebs") != nil && test(disk) {
			names = append(names, plain(disk.Get("DeviceName")))
		}
	}
	return Hit{Found: names != nil, Amount: "the disk at " + strings.Join(names, " and ")}
}

// losesDisks passes over the many instances that are meant to be replaced: it needs a data disk, a disk that grows, or termination protection.
func losesDisks(e Edit) Hit {
	after, _ := byKey(e.After("BlockDeviceMappings"), "DeviceName")
	hit := disks(e, func(disk *value.Value) bool {
		before, _ := number(disk.Get("Ebs", "VolumeSize"))
		now, _ := number(after[disk.Get("DeviceName").Pattern()].Get("Ebs", "VolumeSize"))
		isData := disk.Get("DeviceName").Kind() == value.Text && !slices.Contains([]string{"xvda", "xvda1", "sda", "sda1"}, path.Base(disk.Get("DeviceName").Str()))
		return !isKept(disk) && (isData || before > 0 && now > before)
	})
	if !hit.Found && e.Before("DisableApiTermination").True() {
		return Hit{Found: true, Unsure: true, Amount: "its disks, which its termination protection is there to keep"}
	}
	return hit
}

func volume(r Side, path string, id *value.Value) []Claim {
	if r.Target(id).Get("MultiAttachEnabled").True() {
		return nil
	}
	return []Claim{{Noun: "volume", Family: "AWS::EC2::Volume", Path: Path{path}, Key: []*value.Value{id}}}
}

func attached(r Side) []Claim {
	claims := eachOf(r, "network interface", "NetworkInterfaces", "NetworkInterfaceId")
	for _, id := range r.Get("Volumes", "VolumeId").Each() {
		claims = append(claims, volume(r, "Volumes", id)...)
	}
	return claims
}

func subnetRange(r Side) []Claim {
	if r.Get("CidrBlock") == nil {
		return nil
	}
	return []Claim{{Noun: "range of addresses", Path: Path{"CidrBlock"}, Key: []*value.Value{r.Get("VpcId")}, Detail: r.Get("CidrBlock"), Clashes: func(a, b *value.Value) bool {
		x, _ := netip.ParsePrefix(a.Str())
		y, _ := netip.ParsePrefix(b.Str())
		return a.Same(b) || x.Overlaps(y)
	}}}
}
