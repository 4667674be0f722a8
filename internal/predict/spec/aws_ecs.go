package spec

import (
	"cmp"
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

const ecsModel = "ecs-2014-11-13"

func init() {
	register("ECS", func(s *service) {
		s.namedBy("Service", "ServiceName Cluster?", reference)
		s.versioned("TaskDefinition", reference)
		s.edits(row{
			types:   "Service",
			paths:   "DeploymentController",
			verdict: inPlace,
			source:  registry,
		})
		s.protectedBy("Gateway", "DeletionProtection", reference)
		s.claims("CapacityProvider", reportedAt("https://github.com/aws/containers-roadmap/issues/632"), scaledGroup)
		s.claims("Service", reference, discoveryNames)
		s.harms(Fails, harm{
			types:  "Cluster ClusterCapacityProviderAssociations",
			paths:  "CapacityProviders",
			when:   whenever(dropsUsedProvider),
			says:   "a capacity provider cannot leave a cluster while a service's tasks run on it",
			advice: "Keep it in this list until an earlier update has moved the service to another provider.",
			// The service may have no tasks at the time.
			unsure: true,
			source: api(ecsModel, "PutClusterCapacityProviders"),
		})
		ecsServiceFailures(s)
		ecsTaskFailures(s)
	})
}

func ecsServiceFailures(s *service) {
	s.harms(Fails,
		harm{
			types: "Service",
			paths: "TaskDefinition NetworkConfiguration LoadBalancers PlatformVersion",
			when:  direction(changed).provided(staysUnderCodeDeploy),
			says:  "only CodeDeploy can change this on a service that it controls",
			advice: "Keep the service's property as it is, and release the change in a CodeDeploy deployment. " +
				"A TaskDefinition that names only the family stays the same.",
			source: api(ecsModel, "UpdateService"),
		},
		harm{
			types:  "Service",
			on:     Edited | Created,
			when:   introduces(balancesMissingContainer),
			says:   "its load balancer names a container that the task definition does not have",
			advice: "Give ContainerName the name of one of the task's containers.",
			source: reportedAt("https://github.com/boltops-tools/ufo/issues/114"),
		},
		harm{
			types:  "Service",
			on:     Edited | Created,
			when:   introduces(lacksTaskNetwork),
			says:   "a task in the network mode awsvpc needs the service's NetworkConfiguration",
			advice: "Add one, with the subnets for its tasks.",
			source: api(ecsModel, "CreateService"),
		},
		harm{
			types:  "Service",
			on:     Edited | Created,
			when:   introduces(targetsInstances),
			says:   "a task in the network mode awsvpc cannot join a target group of instances",
			advice: "Use a target group with TargetType: ip.",
			source: api(ecsModel, "CreateService"),
		},
	)
}

func scaledGroup(r Side) []Claim {
	return eachOf(r, "Auto Scaling group", "AutoScalingGroupProvider", "AutoScalingGroupArn")
}

// discoveryNames claims the names that Service Connect registers. Without a namespace, they go in the cluster's.
func discoveryNames(r Side) []Claim {
	const property = "ServiceConnectConfiguration"
	settings := r.Get(property)
	if !settings.Get("Enabled").True() {
		return nil
	}
	namespace := cmp.Or(settings.Get("Namespace"), r.Get("Cluster"))
	var claims []Claim
	for _, endpoint := range settings.Get("Services").Each() {
		name := cmp.Or(endpoint.Get("DiscoveryName"), endpoint.Get("PortName"))
		key := []*value.Value{name, namespace}
		claims = append(claims, Claim{Noun: "discovery name", Path: Path{property}, Key: key})
	}
	return claims
}

func staysUnderCodeDeploy(e Edit) bool {
	const controller = "CODE_DEPLOY"
	wasControlled := e.Before("DeploymentController", "Type").Str() == controller
	return wasControlled && e.After("DeploymentController", "Type").Str() == controller
}

// dropsUsedProvider reports whether a provider that a service of the cluster ran on leaves the list.
func dropsUsedProvider(e Edit) bool {
	if e.New.Has(value.HasUnknown) {
		return false
	}
	for _, service := range e.Others("AWS::ECS::Service") {
		if !service.Was() || !ranInCluster(service, e) {
			continue
		}
		for _, provider := range service.Before("CapacityProviderStrategy", "CapacityProvider").Each() {
			wasListed := slices.ContainsFunc(e.Old.Each(), provider.Same)
			if wasListed && !slices.ContainsFunc(e.New.Each(), provider.Same) {
				return true
			}
		}
	}
	return false
}

// ranInCluster reports whether a service of the base is in a cluster, which is given as itself or by its associations.
func ranInCluster(service, owner Resource) bool {
	cluster := service.Before("Cluster")
	if cluster == nil {
		return false
	}
	isNamed := cluster.Same(owner.Before("ClusterName")) || cluster.Same(owner.Before("Cluster"))
	return isNamed || refersTo(cluster, owner)
}

func taskOf(service revision) revision {
	return service.target(service.get("TaskDefinition"), "AWS::ECS::TaskDefinition")
}

func balancesMissingContainer(service revision) bool {
	names := taskOf(service).get("ContainerDefinitions", "Name").Each()
	isUnknown := func(name *value.Value) bool { return name.Kind() != value.Text }
	if len(names) == 0 || slices.ContainsFunc(names, isUnknown) {
		return false
	}
	return slices.ContainsFunc(service.get("LoadBalancers", "ContainerName").Each(), func(name *value.Value) bool {
		return !isUnknown(name) && !slices.ContainsFunc(names, name.Same)
	})
}

func lacksTaskNetwork(service revision) bool {
	// Under an external controller, each task set has its own network.
	controller := service.get("DeploymentController", "Type")
	ownsNetwork := controller == nil || controller.Str() == "ECS" || controller.Str() == "CODE_DEPLOY"
	return ownsNetwork && hasOwnInterface(taskOf(service)) && service.get("NetworkConfiguration") == nil
}

func targetsInstances(service revision) bool {
	if !hasOwnInterface(taskOf(service)) {
		return false
	}
	return slices.ContainsFunc(service.get("LoadBalancers", "TargetGroupArn").Each(), func(arn *value.Value) bool {
		group := service.target(arn, "AWS::ElasticLoadBalancingV2::TargetGroup")
		targetType := group.get("TargetType")
		hasDefaultType := targetType == nil && group.get("Port") != nil
		return hasDefaultType || targetType.Str() == "instance"
	})
}
