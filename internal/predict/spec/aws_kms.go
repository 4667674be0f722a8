package spec

import "slices"

func init() {
	register("KMS", func(s *service) {
		s.stores("Key", Store{Noun: "key", Durable: true, Note: "The key stops working at once, and what it encrypted is unreadable for good once its waiting period ends."})
		s.edits(
			row{types: "Key", paths: "KeySpec KeyUsage Origin MultiRegion", source: userGuide, decide: keyMaterial,
				verdict: Verdict{Effect: Refused, Why: "a key cannot take this edit, whatever its UpdateReplacePolicy"}},
		)
	})
}

func keyMaterial(e Edit) Verdict {
	v := Verdict{Effect: Refused, Advice: "Add a second key and keep this one. Deleting it makes all that it encrypted unreadable."}
	// Writing out a default changes nothing about the key, and may be accepted.
	v.Unsure = (e.Old == nil || e.New == nil) &&
		slices.Contains([]string{"SYMMETRIC_DEFAULT", "ENCRYPT_DECRYPT", "AWS_KMS", "false"}, e.Old.Str()+e.New.Str())
	return v
}
