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
		s.harms(Fails, harm{
			types:  "Parameter",
			paths:  "Tier",
			when:   whenever(func(e Edit) bool { return e.Old.Str() == "Advanced" && e.New.Str() == "Standard" }),
			says:   "an advanced parameter cannot become a standard one",
			advice: "Keep the tier, or add a standard parameter under another name.",
			source: api("ssm-2014-11-06", "PutParameter"),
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
