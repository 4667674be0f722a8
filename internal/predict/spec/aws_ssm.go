package spec

func init() {
	register("SSM SSMIncidents", func(s *service) {
		s.edits(row{
			types:   "Document",
			paths:   "Attachments Content DocumentFormat Requires TargetType VersionName",
			verdict: replaces.because("a document is replaced unless its UpdateMethod is NewVersion"),
			decide:  documentUpdate,
			source:  userGuide,
		})
		s.protectedBy("SSMIncidents::ReplicationSet", "DeletionProtected", reference)
	})
}

func documentUpdate(e Edit) Verdict {
	given := e.After("UpdateMethod")
	method, known := given.Known()
	if given != nil && !known {
		return mayReplace
	}
	return replacesIf(method != "NewVersion").advising("To update it in place, set UpdateMethod: NewVersion.")
}
