package spec

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

// This file has the functions behind DynamoDB's facts on the replicas of a global table.

// defaultRecoveryDays is the period of point-in-time recovery that a table has unless it gives one.
const defaultRecoveryDays = "35"

// replicaRecovery finds the first replica that stays, and whose point-in-time recovery is switched off or shortened.
func replicaRecovery(e Edit) Hit {
	after, _ := byKey(e.New, "Region")
	for _, old := range e.Old.Each() {
		now := after[old.Get("Region").Pattern()]
		oldRecovery := old.Get("PointInTimeRecoverySpecification")
		newRecovery := now.Get("PointInTimeRecoverySpecification")
		place := " in " + plain(old.Get("Region"))

		enabled := settingEdit(e, oldRecovery, newRecovery, "PointInTimeRecoveryEnabled", "false")
		switchedOff := becomes("false")(enabled)
		if now != nil && switchedOff.Found {
			// It is not known whether taking out the whole specification switches recovery off.
			return Hit{Found: true, Unsure: switchedOff.Unsure || newRecovery == nil, Amount: place}
		}
		period := settingEdit(e, oldRecovery, newRecovery, "RecoveryPeriodInDays", defaultRecoveryDays)
		shorter := lowered("days")(period)
		if now != nil && shorter.Found && mayBeOn(enabled.Old) {
			shorter.Amount = place + " beyond " + shorter.Amount
			return shorter
		}
	}
	return Hit{}
}

// settingEdit gives the edit of one key of two maps, with a default for a side that lacks the key.
func settingEdit(e Edit, old, now *value.Value, key, absent string) Edit {
	e.Old = cmp.Or(old.Get(key), text(absent))
	e.New = cmp.Or(now.Get(key), text(absent))
	return e
}

// replicaSteps finds an update that removes the replica in the stack's own region, or that adds and removes more than
// one in all. A table with strong consistency may do the latter.
func replicaSteps(e Edit) Hit {
	removedRegions, unsure := onlyIn(e.Old, e.New, "Region")
	addedRegions, _ := onlyIn(e.New, e.Old, "Region")
	if slices.Contains(removedRegions, plain(e.Region())) {
		return Hit{Found: true, Unsure: unsure}
	}
	steps := len(removedRegions) + len(addedRegions)
	return Hit{
		Found:  steps > 1 && e.After("MultiRegionConsistency").Str() != "STRONG",
		Unsure: unsure && removedRegions != nil,
		Amount: fmt.Sprintf(", and this has %d", steps),
	}
}
