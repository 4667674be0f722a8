package spec

import "github.com/cfn-gate/cfn-gate/internal/predict/value"

// Store describes the data that a type holds.
type Store struct {
	// Noun is what a message calls one.
	Noun string
	// Durable is false for logs, queues, streams, caches and what can be built again.
	Durable bool
	// Credential is set if it holds only the means to reach something else, which is then the greater loss.
	Credential bool
	// Snapshots is set if the Snapshot policy works on the type.
	Snapshots bool
	// SnapshotByDefault is set if a removal with no DeletionPolicy takes one.
	SnapshotByDefault bool
	// Shares lists properties that, when set, make a resource a cluster member or
	// a replica, with no data of its own, unless one of Restores is set too.
	Shares, Restores []string
	// FinalSnapshot is a property that, when set, makes the delete take a snapshot.
	FinalSnapshot string
	// Note is a sentence on what deleting one does.
	Note string
	// Emptied, if not nil, gives the sentence in its place for one that is emptied first, or else "".
	Emptied func(properties *value.Value) string
	// IsShortLived, if not nil, reports whether the data would soon have expired anyway, or is of no use without the
	// store.
	IsShortLived func(properties *value.Value, replaced bool) bool
}

const mustBeEmpty = "If it is not empty, the delete fails and leaves it behind, outside the stack."
