package judge

import (
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge/say"
	"github.com/cfn-gate/cfn-gate/internal/predict/change"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/secret"
)

// IsRoutine reports whether a change is what every release brings: a new version of a versioned resource, or an
// edit in place that only points at new code.
func (u *Update) IsRoutine(c *change.Change) bool {
	if c.Type.Versioned {
		return true
	}
	for _, e := range c.Effects {
		if e.Weight == change.Bookkeeping {
			continue
		}
		if e.Action != change.Modify || !u.IsRoutineCause(e.Cause) {
			return false
		}
	}
	return true
}

// assetPaths are the properties that say where built code lies.
var assetPaths = []string{"Code.S3Key", "Code.S3ObjectVersion", "Content.S3Key", "Content.S3ObjectVersion"}

// IsRoutineCause reports whether a cause is a new asset or a new version, or follows from one by edits in place.
func (u *Update) IsRoutineCause(cause *change.Cause) bool {
	if via := cause.Via; via != nil {
		if u.isChangedVersion(via.ID) {
			return true
		}
		return via.Action == change.Modify && u.IsRoutineCause(via.Cause)
	}
	if cause.Old == nil || cause.New == nil {
		return false
	}
	if slices.Contains(assetPaths, say.Property(cause)) {
		return true
	}
	if u.isChangedVersion(onlyReference(cause.Old)) && u.isChangedVersion(onlyReference(cause.New)) {
		return true
	}
	// A secret key may look like a hash, and a new one is not routine.
	mayBeSecret := slices.ContainsFunc(cause.Path, secret.IsName)
	return !mayBeSecret && differOnlyInHashes(cause.Old, cause.New)
}

// isChangedVersion reports whether a resource changes and is of a versioned type, such as a Lambda version.
func (u *Update) isChangedVersion(id string) bool {
	c := u.Of(id)
	return c != nil && c.Type.Versioned
}

// sha256Digits is the length of a SHA-256 sum in hexadecimal. Assets and images are named by such sums.
const sha256Digits = 64

// differOnlyInHashes reports whether two values are texts that differ, but only in the SHA-256 sums in them.
func differOnlyInHashes(base, head *value.Value) bool {
	if !base.IsText() || !head.IsText() {
		return false
	}
	a := base.Pattern()
	b := head.Pattern()
	if len(a) != len(b) || a == b {
		return false
	}
	// Each step takes a run of hexadecimal digits, or else one other byte, off the front of both texts.
	for a != "" {
		digits := min(leadingHexDigits(a), leadingHexDigits(b))
		length := max(digits, 1)
		if digits != sha256Digits && a[:length] != b[:length] {
			return false
		}
		a = a[length:]
		b = b[length:]
	}
	return true
}

func leadingHexDigits(text string) int {
	return len(text) - len(strings.TrimLeft(text, "0123456789abcdef"))
}
