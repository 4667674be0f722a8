package spec

import (
	"cmp"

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
		s.attribute("LaunchTemplate", "LatestVersionNumber", reference,
			attribute{driver: ParsePath("LaunchTemplateData")})
		s.stores("Snapshot", reference, Store{Noun: "snapshot", Durable: true})
		s.protectedBy("LaunchTemplate", "LaunchTemplateData/DisableApiTermination", reference)
		s.namedBy("VolumeAttachment", "", inferred)
		s.claims("VolumeAttachment", reportedAt("https://github.com/tfausak/monadoc-5/pull/21"), attachedVolume)
		s.claims("Instance", reportedAt("https://github.com/tfausak/monadoc-5/pull/21"), attached)
		s.claims("NatGateway", reportedAt("https://github.com/pulumi/pulumi-aws/issues/1483"), natGatewayAddress)
		s.claims("Subnet", reportedAt("https://github.com/aws-samples/aws-genai-llm-chatbot/issues/153"), subnetRange)
		s.claims("SecurityGroupIngress SecurityGroupEgress",
			reportedAt("https://github.com/Crown-Commercial-Service/digitalmarketplace-aws/pull/104"),
			groupRule)
		s.claims("NetworkAclEntry",
			reportedAt("https://github.com/ansible-collections/amazon.aws/issues/2592"),
			aclRuleNumber)
		s.claims("VPCEndpoint", reportedAt("https://github.com/aws-cloudformation/cfn-lint/pull/4492"), privateDNSName)
		s.claims("SubnetRouteTableAssociation",
			reportedAt("https://github.com/aws-cloudformation/cfn-lint/pull/415"),
			routedSubnet)
		s.claims("TransitGatewayAttachment TransitGatewayVpcAttachment",
			reportedAt("https://github.com/hashicorp/terraform-provider-aws/issues/25868"),
			attachedVPC)
		s.free("SecurityGroup SecurityGroupIngress SecurityGroupEgress Subnet RouteTable Route LaunchTemplate",
			inferred)
		ec2Edits(s)
		ec2Harms(s)
	})
}

func ec2Edits(s *service) {
	s.edits(
		row{
			types: "Instance",
			paths: "InstanceType UserData EbsOptimized KernelId RamdiskId AdditionalInfo",
			verdict: inPlace.because(
				"the instance restarts, assuming that its root volume is EBS; on an instance store it is replaced"),
			source: userGuide,
		},
		row{
			types:   "Instance",
			paths:   "SecurityGroupIds Affinity HostId PrivateDnsNameOptions",
			verdict: inPlace.because("assuming that the instance is in a VPC and its root volume is EBS"),
			source:  userGuide,
		},
		row{
			types:   "Instance",
			paths:   "BlockDeviceMappings",
			verdict: replaces.because("only DeleteOnTermination changes in place"),
			decide:  blockDevices,
			source:  userGuide,
		},
		row{
			types:   "Instance",
			paths:   "Tenancy",
			verdict: replaces.because("only a move between dedicated and host is made in place"),
			decide:  instanceTenancy,
			source:  userGuide,
		},
		row{
			types: "Volume",
			paths: "AvailabilityZone Encrypted KmsKeyId SnapshotId",
			verdict: refused.because("an existing volume cannot take this edit").
				advising("Snapshot the volume and add a new one from the snapshot. " +
					"A new logical ID alone gives an empty volume and deletes this one."),
			source: userGuide,
		},
		row{
			types:   "Volume",
			paths:   "Size",
			verdict: refused.because("a volume cannot shrink"),
			decide:  volumeSize,
			source:  api("ec2-2016-11-15", "ModifyVolume"),
		},
		row{
			types:   "VPC",
			paths:   "InstanceTenancy",
			verdict: replaces.because("only dedicated to default is changed in place"),
			decide:  vpcTenancy,
			source:  userGuide,
		},
		row{
			types:   "Subnet",
			paths:   "Ipv6CidrBlock",
			verdict: mayReplace.because("a block can be added in place, and AWS gives no rule for changing one"),
			decide:  subnetIPv6Block,
			source:  registry,
		},
		row{
			types:   "EIP",
			paths:   "Domain",
			verdict: inPlace,
			source:  registry,
		},
		row{
			types:   "TransitGatewayRouteTable",
			paths:   "Tags",
			verdict: inPlace,
			source:  registry,
		},
	)
}

func ec2Harms(s *service) {
	s.harms(LosesIdentity,
		harm{
			types:  "EIP",
			on:     Leaves,
			says:   "give its address back to AWS, so that whatever lists it breaks",
			source: api("ec2-2016-11-15", "ReleaseAddress"),
		},
		harm{
			types:  "KeyPair",
			on:     Leaves,
			when:   whenever(func(e Edit) bool { return e.Before("PublicKeyMaterial") == nil }),
			says:   "have its private key deleted from Parameter Store",
			source: reference,
		},
		harm{
			types:  "VPNConnection",
			on:     Leaves,
			says:   "lose the tunnel keys that the other end has",
			source: api("ec2-2016-11-15", "DeleteVpnConnection"),
		},
	)
	s.harms(Interrupts,
		harm{
			types:  "ClientVpnEndpoint",
			paths:  "DnsServers",
			says:   "reset the connections of its clients",
			weight: Slight,
			source: api("ec2-2016-11-15", "ModifyClientVpnEndpoint"),
		},
		harm{
			types:  "Instance",
			paths:  "InstanceType UserData EbsOptimized KernelId RamdiskId",
			says:   "stop and start again",
			weight: Slight,
			source: userGuide,
		},
		harm{
			types:  "SecurityGroup",
			paths:  "SecurityGroupEgress",
			when:   whenever(func(e Edit) bool { return losesDefaultEgress(e) }),
			says:   closesEgress,
			advice: keepEgress,
			source: reportedAt("https://github.com/aws-cloudformation/cfn-language-discussion/issues/157"),
		},
		harm{
			types:  "SecurityGroupEgress",
			on:     Created,
			when:   addsFirstEgress,
			says:   closesEgress,
			advice: keepEgress,
			source: reportedAt("https://github.com/aws-cloudformation/cfn-language-discussion/issues/157"),
		},
	)
	s.harms(Destroys, harm{
		types: "Instance",
		on:    Leaves,
		when:  losesDisks,
		says:  "lose {its disks}",
		advice: "Take a snapshot first. Data that must last belongs on an AWS::EC2::Volume, " +
			"which can also grow in place.",
		weight: Lesser,
		source: api("ec2-2016-11-15", "TerminateInstances"),
	})
	s.harms(Strands, harm{
		types:  "Instance",
		on:     Leaves,
		when:   strandsDisks,
		says:   "leave {a disk} behind, outside the stack",
		advice: "A new instance starts with an empty one. The old one goes on costing until it is deleted by hand.",
		source: api("ec2-2016-11-15", "TerminateInstances"),
	})
	s.harms(Fails, harm{
		types:  "Volume",
		paths:  "MultiAttachEnabled",
		absent: "false",
		when:   switchesMultiAttach,
		says:   "CloudFormation cannot switch Multi-Attach on a volume that exists",
		advice: "Snapshot the volume, and add a new one from the snapshot.",
		unsure: true,
		source: reference,
	})
	s.harms(Exposes,
		harm{
			types:  "SecurityGroup",
			paths:  "SecurityGroupIngress",
			on:     Edited | Created,
			when:   opensPorts,
			says:   "open {ports to the internet}",
			source: reference,
		},
		harm{
			types:  "SecurityGroupIngress",
			on:     Edited | Created,
			when:   opensPorts,
			says:   "open {ports to the internet}",
			source: reference,
		},
	)
}

// subnetRange claims a range of addresses in a VPC.
func subnetRange(r Side) []Claim {
	block := r.Get("CidrBlock")
	if block == nil {
		return nil
	}
	return []Claim{{
		Noun:    "range of addresses",
		Path:    Path{"CidrBlock"},
		Key:     []*value.Value{r.Get("VpcId")},
		Detail:  block,
		Clashes: rangesOverlap,
	}}
}

func rangesOverlap(a, b *value.Value) bool {
	return a.Same(b) || parseRange(a).Overlaps(parseRange(b))
}

// attached claims an instance's network interfaces and volumes.
func attached(r Side) []Claim {
	claims := eachOf(r, "network interface", "NetworkInterfaces", "NetworkInterfaceId")
	for _, id := range r.Get("Volumes", "VolumeId").Each() {
		claims = append(claims, volumeClaim(r, "Volumes", id)...)
	}
	return claims
}

func instanceTenancy(e Edit) Verdict {
	if e.hasUnknown() {
		return mayReplace
	}
	hasOwnHardware := func(tenancy *value.Value) bool { return tenancy.Str() == "dedicated" || tenancy.Str() == "host" }
	return replacesIf(!hasOwnHardware(e.Old) || !hasOwnHardware(e.New))
}

func vpcTenancy(e Edit) Verdict {
	switch {
	case e.Old.Str() == "dedicated" && e.New.Str() == "default":
		return inPlace
	case e.New.Str() == "dedicated":
		return replaces
	}
	return mayReplace
}

func subnetIPv6Block(e Edit) Verdict {
	if e.Old == nil {
		return inPlace
	}
	return mayReplace
}

func natGatewayAddress(r Side) []Claim {
	return []Claim{claimOf(r, "Elastic IP", "AllocationId")}
}

// aclRuleNumber claims a number among the inbound or the outbound rules of a network ACL.
func aclRuleNumber(r Side) []Claim {
	claim := claimOf(r, "rule number", "RuleNumber", "NetworkAclId")
	claim.Key = append(claim.Key, cmp.Or(r.Get("Egress"), text("false")))
	return []Claim{claim}
}

// privateDNSName claims the name of an endpoint's service in its VPC.
func privateDNSName(r Side) []Claim {
	claim := claimOf(r, "private DNS name", "ServiceName", "VpcId", "ServiceRegion")
	if !r.Get("PrivateDnsEnabled").True() {
		return nil
	}
	return []Claim{claim}
}

// routedSubnet is unsure because the handler that creates an association is allowed to replace one that exists.
func routedSubnet(r Side) []Claim {
	claim := claimOf(r, "subnet", "SubnetId")
	claim.Unsure = true
	return []Claim{claim}
}

// attachedVPC claims a VPC's one attachment to a transit gateway, which two types can make.
func attachedVPC(r Side) []Claim {
	claim := claimOf(r, "attached VPC", "VpcId", "TransitGatewayId")
	claim.Family = "AWS::EC2::TransitGatewayAttachment"
	return []Claim{claim}
}
