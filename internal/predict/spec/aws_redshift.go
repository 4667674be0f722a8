package spec

import "strings"

func init() {
	register("Redshift RedshiftServerless", func(s *service) {
		s.stores("Cluster", reference, Store{Noun: "cluster", Durable: true, Snapshots: true})
		s.stores("RedshiftServerless::Namespace", reference, Store{
			Noun:          "namespace",
			Durable:       true,
			FinalSnapshot: "FinalSnapshotName",
		})
		s.edits(row{
			types:   "RedshiftServerless::Namespace",
			paths:   "Tags",
			verdict: inPlace,
			source:  registry,
		})
		s.stores("Snapshot RedshiftServerless::Snapshot", reference, Store{Noun: "snapshot", Durable: true})
		s.harms(Expires, harm{
			types:   "Cluster",
			paths:   "AutomatedSnapshotRetentionPeriod",
			absent:  "1",
			removal: mayReset,
			when:    cut("days"),
			says:    "lose snapshots older than {the new period}",
			source:  api("redshift-2012-12-01", "ModifyCluster"),
		})
		s.harms(Unprotects,
			harm{
				types:  "Cluster",
				paths:  "AutomatedSnapshotRetentionPeriod",
				when:   becomes("0"),
				says:   "lose its automated snapshots, and take no more",
				source: api("redshift-2012-12-01", "ModifyCluster"),
			},
			harm{
				types:  "Cluster",
				paths:  "MultiAZ",
				absent: "false",
				when:   becomes("false"),
				says:   "lose its standby",
				source: inferred,
			},
		)
		s.harms(Interrupts, harm{
			types:  "Cluster",
			paths:  "NodeType NumberOfNodes ClusterType",
			when:   changed,
			says:   "be read-only or unavailable while it is resized",
			source: api("redshift-2012-12-01", "ModifyCluster"),
		})
		s.harms(Fails, harm{
			types:  "Cluster",
			paths:  "AutomatedSnapshotRetentionPeriod",
			when:   becomes("0").provided(needsSnapshots),
			says:   "RA3 and RG nodes cannot do without automated snapshots",
			advice: "Keep them for at least 1 day.",
			source: api("redshift-2012-12-01", "ModifyCluster"),
		})
		s.existsOnly("Cluster", "MasterPasswordSecretArn", inferred, Prerequisite{
			Needs:   "ManageMasterPassword: true",
			IsUnmet: leavesAt("ManageMasterPassword", "false"),
		})
		s.harms(Exposes, publicDatabase("Cluster RedshiftServerless::Workgroup"))
	})
}

func needsSnapshots(e Edit) bool {
	nodeFamily, _, _ := strings.Cut(e.After("NodeType").Str(), ".")
	return nodeFamily == "ra3" || nodeFamily == "rg"
}
