package spec

import (
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

func cacheAndSearchRows() []row {
	const (
		group, cluster            = "AWS::ElastiCache::ReplicationGroup", "AWS::ElastiCache::CacheCluster"
		openSearch, elasticsearch = "AWS::OpenSearchService::Domain", "AWS::Elasticsearch::Domain"
		domains                   = openSearch + " " + elasticsearch
	)
	upgrade := replaces.because("a domain is upgraded in place only with UpdatePolicy EnableVersionUpgrade")
	return []row{
		{types: group, paths: "NumNodeGroups NodeGroupConfiguration", source: userGuide, verdict: replaces.because("shards change in place only with UpdatePolicy UseOnlineResharding"),
			decide: func(e Edit) Verdict {
				return replacesUnlessTrue(e.UpdatePolicy("UseOnlineResharding")).advising("To reshard in place, add UpdatePolicy: {UseOnlineResharding: true}.")
			}},
		{types: group, paths: "AuthToken", source: userGuide, verdict: replaces.because("a token can be rotated in place, but not added, or swapped for user groups"),
			decide: func(e Edit) Verdict {
				if e.New == nil && e.After("UserGroupIds") == nil {
					return mayReplace.because("AWS gives no rule for removing a token")
				}
				return replacesIf(e.Old == nil || e.New == nil)
			}},
		{types: group, paths: "Engine ReplicasPerNodeGroup", source: registry},
		{types: "AWS::ElastiCache::User AWS::ElastiCache::UserGroup", paths: "Engine", source: registry},
		{types: "AWS::ElastiCache::ServerlessCache", paths: "ConnectionType NetworkType", source: registry,
			verdict: mayReplace.because("it is chosen at creation, though the registry does not list it as create-only")},
		{types: cluster, paths: "NumCacheNodes", source: userGuide, verdict: replaces.because("nodes are added in place only if a preferred zone is given"),
			decide: func(e Edit) Verdict {
				const zone, zones = "PreferredAvailabilityZone", "PreferredAvailabilityZones"
				return replacesIf(e.Before(zone) == nil && e.Before(zones) == nil && e.After(zone) == nil && e.After(zones) == nil)
			}},
		{types: cluster, paths: "AZMode PreferredAvailabilityZone PreferredAvailabilityZones", source: userGuide,
			verdict: mayReplace.because("zones can be given for nodes being added, and AWS gives no rule for moving existing ones"),
			decide: func(e Edit) Verdict {
				if differ, _ := e.Differ(e.Before("NumCacheNodes"), e.After("NumCacheNodes")); differ {
					return inPlace
				}
				return mayReplace
			}},
		{types: cluster, paths: "IpDiscovery", source: registry, verdict: mayReplace.because("AWS calls it conditional without giving the rule")},
		{types: cluster, paths: "CacheNodeType", source: userGuide, verdict: Verdict{Effect: Refused, Why: "a Memcached cluster cannot change its node type"},
			decide: func(e Edit) Verdict {
				if !strings.EqualFold(e.After("Engine").Str(), "memcached") {
					return inPlace
				}
				return Verdict{Effect: Refused, Advice: "Give the cluster a new logical ID, and a new ClusterName if it has one. The new cache starts empty."}
			}},

		{types: openSearch, paths: "EngineVersion", source: userGuide, verdict: upgrade, decide: versionUpgrade},
		{types: elasticsearch, paths: "ElasticsearchVersion", source: userGuide, verdict: upgrade, decide: versionUpgrade},
		{types: domains, paths: "VPCOptions", source: userGuide, verdict: replaces.because("a domain cannot move between a VPC and a public endpoint"),
			decide: func(e Edit) Verdict {
				if e.Old == nil {
					return mayReplace
				}
				return replacesIf(e.New == nil)
			}},
		{types: domains, paths: "EncryptionAtRestOptions", source: userGuide, decide: encryption,
			verdict: replaces.because("encryption can be added in place, but not changed once it is set")},
		{types: elasticsearch, paths: "NodeToNodeEncryptionOptions", source: registry, decide: switchedOff,
			verdict: mayReplace.because("it cannot be switched off in place, and AWS gives no rule for what happens")},
		{types: domains, paths: "AdvancedSecurityOptions", source: registry, decide: switchedOff,
			verdict: mayReplace.because("it cannot be switched off in place, and AWS gives no rule for what happens")},
		{types: openSearch, paths: "EngineMode", source: userGuide, verdict: mayReplace.because("it cannot change after creation, so the domain is replaced or the update fails")},
	}
}

func versionUpgrade(e Edit) Verdict {
	return replacesUnlessTrue(e.UpdatePolicy("EnableVersionUpgrade")).advising("To upgrade in place, add UpdatePolicy: {EnableVersionUpgrade: true}.")
}

func encryption(e Edit) Verdict {
	switch enabled := e.Old.Get("Enabled"); {
	case e.Old == nil:
		return inPlace
	case !enabled.True():
		return mayReplace.because("the guide says that changing it once it is written replaces, though the service can switch it on in place")
	}
	return replaces
}

func switchedOff(e Edit) Verdict {
	before, after := e.Old.Get("Enabled"), e.New.Get("Enabled")
	if differ, _ := e.Differ(before, after); differ && (before.True() || before.Has(value.HasUnknown)) {
		return mayReplace
	}
	return inPlace
}
