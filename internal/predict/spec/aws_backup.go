package spec

import (
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

func init() {
	register("Backup", func(s *service) {
		s.stores("BackupVault LogicallyAirGappedBackupVault", reference, Store{
			Noun:    "vault",
			Durable: true,
			Note:    mustBeEmpty,
		})
		s.harms(Unprotects,
			harm{
				types:  "BackupVault",
				paths:  "LockConfiguration",
				when:   removed,
				says:   "lose its lock, so that recovery points can be deleted early",
				advice: "Keep the lock. Once it is final, AWS refuses to remove it.",
				source: api("backup-2018-11-15", "DeleteBackupVaultLockConfiguration"),
			},
			harm{
				types:  "BackupSelection",
				on:     Leaves,
				when:   leavesUnselected,
				says:   "stop backing up {what it selects}",
				source: unlinkedReports,
			},
		)
	})
}

// leavesUnselected finds the resources that a selection which goes had named, and that stay and are in no other.
// A selection by tags or ARNs may cover anything, so its removal is a possible harm unless a new selection comes.
func leavesUnselected(e Edit) Hit {
	selected := e.Before("BackupSelection", "Resources").Each()
	headSelections := slices.DeleteFunc(e.Others(e.Type()), func(r Resource) bool { return !r.Is() })
	selectsUnknown := selected == nil
	var unselected []string
	for _, item := range selected {
		target := firstTarget(e, item)
		if target == nil {
			selectsUnknown = true
			continue
		}
		selectsTarget := func(selection Resource) bool { return refersTo(selection.After("BackupSelection"), target) }
		if target.Is() && !slices.ContainsFunc(headSelections, selectsTarget) {
			unselected = append(unselected, target.ID())
		}
	}
	isNew := func(selection Resource) bool { return !selection.Was() }
	mayUnselect := selectsUnknown && !e.Is() && !slices.ContainsFunc(headSelections, isNew)
	if unselected != nil {
		return Hit{Found: true, Amount: strings.Join(unselected, " and ")}
	}
	return Hit{Found: mayUnselect, Unsure: true}
}

// firstTarget gives the first resource of r's stack that a value refers to, or nil.
func firstTarget(r Resource, v *value.Value) Resource {
	var target Resource
	v.Any(value.HasRef, func(part *value.Value) bool {
		target = r.Target(part)
		return target != nil
	})
	return target
}
