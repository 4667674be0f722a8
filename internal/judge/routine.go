package judge

import (
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/judge/say"
	"github.com/cfn-gate/cfn-gate/internal/predict/change"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/secret"
)

// Routine reports whether a change is what every release brings: a new version of a versioned resource, or an update that only points at new code.
func (u *Update) Routine(c *change.Change) bool {
	return c.Type.Versioned || !slices.ContainsFunc(c.Effects, func(e change.Effect) bool {
		return e.Weight != change.Bookkeeping && (e.Action != change.Modify || !u.RoutineCause(e.Cause))
	})
}

// assetPaths say where built code lies.
var assetPaths = []string{"Code.S3Key", "Code.S3ObjectVersion", "Content.S3Key", "Content.S3ObjectVersion"}

// RoutineCause reports whether a cause is a new asset or a new version, or follows from one.
func (u *Update) RoutineCause(cause *change.Cause) bool {
	versioned := func(id string) bool { return u.Of(id) != nil && u.Of(id).Type.Versioned }
	for ; cause.Via != nil; cause = cause.Via.Cause {
		if versioned(cause.Via.ID) {
			return true
		} else if cause.Via.Action != change.Modify {
			return false
		}
	}
	if cause.Old == nil || cause.New == nil {
		return false
	}
	mayBeKey := slices.ContainsFunc(cause.Path, secret.IsName)
	return slices.Contains(assetPaths, say.Property(cause)) ||
		versioned(onlyReference(cause.Old)) && versioned(onlyReference(cause.New)) || !mayBeKey && differInHashes(cause.Old, cause.New)
}

// differInHashes reports whether two texts are the same but for SHA-256 sums, by which assets and images are named.
func differInHashes(old, now *value.Value) bool {
	const digits = 64
	if !old.IsText() || !now.IsText() {
		return false
	}
	a, b, run, differs := old.Pattern()+".", now.Pattern()+".", 0, false
	isHex := func(c byte) bool { return c >= '0' && c <= '9' || c >= 'a' && c <= 'f' }
	if len(a) != len(b) || a == b {
		return false
	}
	for i := range len(a) {
		switch {
		case isHex(a[i]) && isHex(b[i]):
			run, differs = run+1, differs || a[i] != b[i]
		case a[i] != b[i] || differs && run != digits:
			return false
		default:
			run, differs = 0, false
		}
	}
	return true
}
