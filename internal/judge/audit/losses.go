package audit

import (
	"cmp"
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/judge/rules"
	"github.com/cfn-gate/cfn-gate/internal/predict/change"
)

// Loss is what a finding says is lost. The zero Loss is that of a finding on something else.
type Loss struct {
	Store StoreKind
	Fate  Fate
}

// StoreKind says how much a store's data matters.
type StoreKind uint8

// The kinds of store, from the least to the greatest.
const (
	NoStore StoreKind = iota
	// TransientStore is one that is not durable, such as a queue.
	TransientStore
	// CredentialStore is durable, but holds only the means to reach something else.
	CredentialStore
	DurableStore
)

// fates lists them from the least to the greatest loss.
var fates = []Fate{Retained, Snapshot, Destroyed}

// Compare is above zero if l is the greater loss. The kind of store counts first, so a database that leaves a
// snapshot is a greater loss than its password.
func (l Loss) Compare(other Loss) int {
	return cmp.Or(
		cmp.Compare(l.Store, other.Store),
		cmp.Compare(slices.Index(fates, l.Fate), slices.Index(fates, other.Fate)),
	)
}

// lossOf gives the loss that a rule's finding on a change is about.
func lossOf(rule string, c *change.Change) Loss {
	isAboutLoss := rule == rules.DataLoss.Name || rule == rules.StoreRenamed.Name || rule == rules.Orphaned.Name
	if !isAboutLoss || c.Type.Store == nil {
		return Loss{}
	}
	fate := Fate(c.Effects[0].Fate)
	// A harm destroys data in place, and so the resource has no fate.
	if rule == rules.DataLoss.Name && fate == "" {
		fate = Destroyed
	}
	return Loss{Store: storeKind(c), Fate: fate}
}

func storeKind(c *change.Change) StoreKind {
	store := c.Type.Store
	switch {
	case store == nil:
		return NoStore
	case !store.Durable:
		return TransientStore
	case store.Credential:
		return CredentialStore
	}
	return DurableStore
}
