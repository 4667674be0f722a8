package spec

func init() {
	register("SSM SSMIncidents", func(s *service) {
		s.edits(
			row{types: "Document", paths: "Attachments Content DocumentFormat Requires TargetType VersionName", source: userGuide,
				verdict: replaces.because("a document is replaced unless its UpdateMethod is NewVersion"),
				decide: func(e Edit) Verdict {
					if method, known := e.After("UpdateMethod").Known(); known || e.After("UpdateMethod") == nil {
						return replacesIf(method != "NewVersion").advising("To update it in place, set UpdateMethod: NewVersion.")
					}
					return mayReplace
				}},
		)
		s.protectedBy("SSMIncidents::ReplicationSet", "DeletionProtected", reference)
	})
}
