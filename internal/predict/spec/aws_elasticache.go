package spec

import "strings"

func init() {
	register("ElastiCache", func(s *service) {
		s.stores("CacheCluster ReplicationGroup", reference, Store{Noun: "cache", Snapshots: true})
		s.stores("ServerlessCache", reference, Store{Noun: "cache", FinalSnapshot: "FinalSnapshotName"})
		s.edits(
			row{types: "ReplicationGroup", paths: "NumNodeGroups NodeGroupConfiguration", source: userGuide, verdict: replaces.because("shards change in place only with UpdatePolicy UseOnlineResharding"),
				decide: func(e Edit) Verdict {
					return replacesUnlessTrue(e.UpdatePolicy("UseOnlineResharding")).advising("To reshard in place, add UpdatePolicy: {UseOnlineResharding: true}.")
				}},
			row{types: "ReplicationGroup", paths: "AuthToken", source: userGuide, verdict: replaces.because("a token can be rotated in place, but not added, or swapped for user groups"),
				decide: func(e Edit) Verdict {
					if e.New == nil && e.After("UserGroupIds") == nil {
						return mayReplace.because("AWS gives no rule for removing a token")
					}
					return replacesIf(e.Old == nil || e.New == nil)
				}},
			row{types: "ReplicationGroup", paths: "Engine ReplicasPerNodeGroup", source: registry, verdict: inPlace},
			row{types: "User UserGroup", paths: "Engine", source: registry, verdict: inPlace},
			row{types: "ServerlessCache", paths: "ConnectionType NetworkType", source: registry,
				verdict: mayReplace.because("it is chosen at creation, though the registry does not list it as create-only")},
			row{types: "CacheCluster", paths: "NumCacheNodes", source: userGuide, verdict: replaces.because("nodes are added in place only if a preferred zone is given"),
				decide: func(e Edit) Verdict {
					const zone, zones = "PreferredAvailabilityZone", "PreferredAvailabilityZones"
					return replacesIf(e.Before(zone) == nil && e.Before(zones) == nil && e.After(zone) == nil && e.After(zones) == nil)
				}},
			row{types: "CacheCluster", paths: "AZMode PreferredAvailabilityZone PreferredAvailabilityZones", source: userGuide,
				verdict: mayReplace.because("zones can be given for nodes being added, and AWS gives no rule for moving existing ones"),
				decide: func(e Edit) Verdict {
					if differ, _ := e.Differ(e.Before("NumCacheNodes"), e.After("NumCacheNodes")); differ {
						return inPlace
					}
					return mayReplace
				}},
			row{types: "CacheCluster", paths: "IpDiscovery", source: registry, verdict: mayReplace.because("AWS calls it conditional without giving the rule")},
			row{types: "CacheCluster", paths: "CacheNodeType", source: userGuide, verdict: Verdict{Effect: Refused, Unsure: true, Why: "the guide says that a Memcached cluster cannot change its node type, though the API now can"},
				decide: func(e Edit) Verdict {
					if !strings.EqualFold(e.After("Engine").Str(), "memcached") {
						return inPlace
					}
					return Verdict{Effect: Refused, Unsure: true, Advice: "If it fails, give the cluster a new logical ID, and a new ClusterName if it has one. The new cache starts empty."}
				}},
		)
		s.stores("Snapshot ServerlessCacheSnapshot", reference, Store{Noun: "snapshot", Durable: true})
		s.nameLimit("ReplicationGroup", "ReplicationGroupId", 40, api("elasticache-2015-02-02", "CreateReplicationGroup"))
		s.harms(Expires, harm{types: "CacheCluster", paths: "NumCacheNodes", when: lowered("nodes"), source: api("elasticache-2015-02-02", "ModifyCacheCluster"), says: "lose the keys on all but {the nodes that stay}"})
		s.harms(Unprotects,
			harm{types: "ReplicationGroup CacheCluster", paths: "SnapshotRetentionLimit", absent: "0", removal: mayReset, when: becomes("0"), source: api("elasticache-2015-02-02", "ModifyReplicationGroup"), says: "no longer be backed up"},
			harm{types: "ServerlessCache", paths: "SnapshotRetentionLimit", absent: "0", when: becomes("0"), source: inferred, says: "no longer be backed up"},
			harm{types: "ReplicationGroup", paths: "AutomaticFailoverEnabled MultiAZEnabled", absent: "false", removal: mayReset, when: becomes("false"), source: reference, says: "no longer fail over"},
		)
		s.harms(Fails, harm{types: "ReplicationGroup CacheCluster", paths: "EngineVersion", when: downgraded, source: reference, says: noDowngrade, advice: "Keep the version, or add a second cache, which starts empty."})
	})
}
