package spec

import (
	"cmp"
	"strings"
)

func init() {
	register("MSK", func(s *service) {
		s.stores("Cluster ServerlessCluster", reference, Store{Noun: "cluster", Durable: true})
		s.namedBy("Cluster", "ClusterName", api("kafka-2018-11-14", "CreateCluster"))
		s.stores("Topic", reference, Store{Noun: "topic"})
		s.harms(Fails,
			harm{
				types:  "Cluster",
				paths:  "BrokerNodeGroupInfo/StorageInfo/EBSStorageInfo/VolumeSize",
				when:   lowered("GiB").surely,
				says:   "a broker's volume cannot shrink",
				advice: "Keep the size, or add a second cluster and mirror the topics.",
				source: api("kafka-2018-11-14", "UpdateBrokerStorage"),
			},
			harm{
				types:  "Cluster",
				when:   whenever(func(e Edit) bool { return countKindsOfEdit(e) > 1 }),
				says:   "MSK takes one kind of edit in an update",
				advice: "Deploy them one at a time.",
				unsure: true,
				source: reportedAt("https://github.com/aws/aws-cdk/issues/16765"),
			},
		)
	})
}

// changedAlongWith maps a property to another that the same call of the API changes.
var changedAlongWith = map[string]string{
	"ConfigurationInfo":  "KafkaVersion",
	"EncryptionInfo":     "ClientAuthentication",
	"OpenMonitoring":     "LoggingInfo",
	"EnhancedMonitoring": "LoggingInfo",
}

// countKindsOfEdit counts the calls that a cluster's update needs, tags apart.
// Each setting in BrokerNodeGroupInfo has its own.
func countKindsOfEdit(r Resource) int {
	kinds := map[string]bool{}
	for _, path := range r.Edited() {
		property, _, _ := strings.Cut(strings.TrimPrefix(path, "BrokerNodeGroupInfo."), ".")
		kinds[cmp.Or(changedAlongWith[property], property)] = true
	}
	delete(kinds, "Tags")
	return len(kinds)
}
