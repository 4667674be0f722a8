package spec

import (
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

func init() {
	register("Backup", func(s *service) {
		s.stores("BackupVault LogicallyAirGappedBackupVault", reference, Store{Noun: "vault", Durable: true, Note: mustBeEmpty})
		s.harms(Unprotects,
			harm{types: "BackupVault", paths: "LockConfiguration", when: removed, source: api("backup-2018-11-15", "DeleteBackupVaultLockConfiguration"), says: "lose its lock, so that recovery points can be deleted early",
				advice: "Keep the lock. Once it is final, AWS refuses to remove it."},
			harm{types: "BackupSelection", on: Leaves, when: leavesUnselected, source: unlinkedReports, says: "stop backing up {what it selects}"},
		)
	})
}

// leavesUnselected finds what stays, and is in no other selection. One by tags or ARNs may cover anything.
func leavesUnselected(e Edit) Hit {
	var ids []string
	selected, others := e.Before("BackupSelection", "Resources").Each(), slices.DeleteFunc(e.Others(e.Type()), func(r Resource) bool { return !r.Is() })
	vague := selected == nil
	for _, item := range selected {
		var target Resource
		if !item.Any(value.HasRef, func(v *value.Value) bool { target = e.Target(v); return target != nil }) {
			vague = true
		} else if target.Is() && !slices.ContainsFunc(others, func(r Resource) bool { return refersTo(r.After("BackupSelection"), target) }) {
			ids = append(ids, target.ID())
		}
	}
	vague = vague && !e.Is() && !slices.ContainsFunc(others, func(r Resource) bool { return !r.Was() })
	return Hit{Found: ids != nil || vague, Unsure: ids == nil, Amount: strings.Join(ids, " and ")}
}
