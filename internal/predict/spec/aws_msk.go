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
			harm{types: "Cluster", paths: "BrokerNodeGroupInfo/StorageInfo/EBSStorageInfo/VolumeSize", when: lowered("GiB").surely, source: api("kafka-2018-11-14", "UpdateBrokerStorage"),
				says: "a broker's volume cannot shrink", advice: "Keep the size, or add a second cluster and mirror the topics."},
			harm{types: "Cluster", when: holds(func(e Edit) bool { return kindsOfEdit(e) > 1 }), source: reportedAt("https://github.com/aws/aws-cdk/issues/16765"), unsure: true, says: "MSK takes one kind of edit in an update", advice: "Deploy them one at a time."},
		)
	})
}

func kindsOfEdit(r Resource) int {
	kinds := map[string]bool{}
	for _, path := range r.Edited() {
		kind, _, _ := strings.Cut(strings.TrimPrefix(path, "BrokerNodeGroupInfo."), ".")
		// The API changes each of these along with another.
		kinds[cmp.Or(map[string]string{"ConfigurationInfo": "KafkaVersion", "EncryptionInfo": "ClientAuthentication", "OpenMonitoring": "LoggingInfo", "EnhancedMonitoring": "LoggingInfo"}[kind], kind)] = true
	}
	delete(kinds, "Tags")
	return len(kinds)
}
