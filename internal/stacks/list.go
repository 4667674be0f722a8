package stacks

import (
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// Listing is what one revision deploys.
type Listing struct {
	// Stacks has each stack as an update that changes nothing. It leaves out templates that a parent nests.
	Stacks []*Update
	// Apps lists the files that mark a CDK app or a Serverless service that cannot be read from its source.
	Apps []string
	// Faults are those of the deploy files that cannot be read.
	Faults []error

	search *Search
}

// List finds the stacks of one revision.
func List(side Side) (*Listing, error) {
	s, err := pairRevisions(Change{Base: side, Head: side, All: true})
	if err != nil {
		return nil, err
	}
	listing := &Listing{Apps: s.head.appMarkers(), search: s}
	for _, name := range s.head.unreadableDeployFiles() {
		if !s.head.mayBeOtherFile(name) {
			listing.Faults = append(listing.Faults, s.head.readings[name].Err)
		}
	}
	var candidates []string
	for _, name := range side.Templates().Paths() {
		if template.MayBeTemplate(name) && !side.Templates().IsLink(name) && !s.head.isIgnored(name) {
			candidates = append(candidates, name)
		}
	}
	templates := templatesAmong(s.head.containing("::", append(candidates, s.head.searchedFiles()...)), s.base, s.head)
	var all []*Update
	for _, u := range s.withUndeclared(templates) {
		if u.Purpose == Deployment && !u.isSuperseded && (u.Head.Origin == FromTool || s.hasTemplate(u)) {
			all = append(all, u)
		}
	}
	s.complete(all)
	for _, u := range all {
		if !u.IsNested {
			listing.Stacks = append(listing.Stacks, u)
		}
	}
	return listing, s.Err()
}

// Files gives the role of every file of the revision.
func (l *Listing) Files() ([]File, error) {
	r := l.search.head
	readBy := map[string]string{}
	for _, u := range l.search.Declared {
		for _, name := range u.Head.Files {
			readBy[name] = u.Head.ByTool.Tool.Name
		}
	}
	var files []File
	for _, name := range r.Templates().Paths() {
		file := r.Classify(name)
		if tool := readBy[name]; tool != "" && (file.Role == Unrelated || file.Reason == IsFlatMap) {
			file = File{Name: name, Role: DeployFile, Reason: ReadByTool, Tool: tool}
		}
		files = append(files, file)
	}
	return files, r.err
}
