// Package stacks finds the stacks that a change to a repository touches. It has four steps:
//
//   - [Revision.Classify] gives a file its role.
//   - [Revision.Declare] lists the stacks that the configuration and the deploy tools declare.
//   - [Pair] matches the base's stacks with the head's, which gives the updates.
//   - [Account] gives a gap for each changed file that has a role and feeds no update.
//
// The steps return data, and the rules do the wording. Only the base can narrow a check, so a change cannot
// loosen its own gate.
package stacks

import (
	"cmp"
	"slices"
	"sync"

	"github.com/cfn-gate/cfn-gate/internal/read/parameters"
	"github.com/cfn-gate/cfn-gate/internal/stacks/config"
)

// Change is a change to a repository.
type Change struct {
	Base, Head Side
	// Named holds the user's patterns for templates. A file that one names is read whatever its extension.
	Named []string
	// Defaults fills in what the configuration leaves out. Its Name and Template are not used.
	Defaults config.Stack
	// All makes every stack count as touched.
	All bool
	// ConfigDiffers is set if the change edits the configuration.
	ConfigDiffers bool
	Built         Built
}

// Search is what is known of a change's stacks.
type Search struct {
	// Updates are those that the change touches.
	Updates []*Update
	// Declared are the updates of all declared stacks, touched or not.
	Declared []*Update
	// Gaps are what the change does that no update's check would notice.
	Gaps []Gap
	// TemplateChanges is set if any changed file holds resources, even one that is ignored.
	TemplateChanges bool

	change     Change
	base, head *Revision
	// changed lists the paths that differ, in order.
	changed []string
	moves   TemplateMoves
	// reached holds the changed templates, and all that nest or include a changed file.
	reached map[string]bool
	// byTemplate lists the declared updates that have a template on either side.
	byTemplate map[string][]*Update
	// removedSettings reads the files, other than templates, that the change takes out. Few changes need it.
	removedSettings func() map[string][]byte
	removedValues   map[string]*parameters.File
	// newAddresses lists the URLs that the change adds. Only a change that removes a template needs it.
	newAddresses func() []address
}

// Find runs the four steps on a change.
func Find(change Change) (*Search, error) {
	s, err := pairRevisions(change)
	if err != nil {
		return nil, err
	}
	all := s.withUndeclared(s.templatesToCheck())
	all = append(all, s.guessFromValues(all)...)
	if err := s.keepTouched(all); err != nil {
		return nil, err
	}
	s.findSettingGaps()
	changed := s.classifyChanged()
	s.addUnexplained(Account(changed, all))
	return s, cmp.Or(s.addSourcesOfPackages(), s.Err())
}

// pairRevisions runs the steps as far as the pairing of declared stacks.
func pairRevisions(change Change) (*Search, error) {
	scope := scope{config: change.Base.Config, named: change.Named, built: change.Built.Folders}
	s := &Search{
		change: change,
		base:   newRevision(change.Base, scope),
		head:   newRevision(change.Head, scope),
	}
	s.removedSettings = sync.OnceValue(s.readRemovedSettings)
	s.removedValues = map[string]*parameters.File{}
	s.newAddresses = sync.OnceValue(s.findNewAddresses)
	s.changed = changedPaths(s.base, s.head)
	if err := s.readDeployFiles(); err != nil {
		return nil, err
	}
	s.Declared, s.moves = Pair(s.base, s.head, s.changed)
	s.byTemplate = indexByTemplate(s.Declared)
	s.demoteUnknownStages()
	for _, u := range s.Declared {
		u.isSuperseded = s.isSuperseded(u)
	}
	return s, s.Err()
}

// Err gives the first file that could not be fetched. Such a fault is never a gap, since a second run may not have it.
func (s *Search) Err() error {
	return cmp.Or(s.head.err, s.base.err)
}

// Mentioning lists the updates, touched or not, whose template holds a text on either side.
// It is not safe for concurrent use.
func (s *Search) Mentioning(text string) ([]*Update, error) {
	mentions := map[string]bool{}
	var templates []string
	for _, name := range s.filesContaining(text) {
		mentions[name] = true
		templates = append(templates, s.moves.newName(name))
	}
	var updates []*Update
	for _, u := range s.withUndeclared(sortedSet(templates)) {
		inFile := mentions[u.Base.Template] || mentions[u.Head.Template]
		inBody := u.Base.bodyContains(text) || u.Head.bodyContains(text)
		if u.Purpose == Deployment && !u.isSuperseded && (inFile || inBody) {
			// The copy gets a name among other updates than the checked ones.
			own := *u
			updates = append(updates, &own)
		}
	}
	s.complete(updates)
	return updates, s.Err()
}

// NewPath gives the place to which the change moves a template, or "".
func (s *Search) NewPath(template string) string {
	return s.moves.to[template]
}

// classifyChanged gives the role of each changed file that the base's configuration does not ignore.
func (s *Search) classifyChanged() []ChangedFile {
	var files []ChangedFile
	for _, name := range s.changed {
		if s.base.isIgnored(name) {
			s.TemplateChanges = s.TemplateChanges || isSearchedDocument(name)
			continue
		}
		file := ChangedFile{Name: name, Base: s.base.Classify(name), Head: s.head.Classify(name)}
		s.TemplateChanges = s.TemplateChanges || file.Base.holdsResources() || file.Head.holdsResources()
		files = append(files, file)
	}
	return files
}

// addUnexplained adds the gaps of the last step, except for files of which an earlier gap says more.
func (s *Search) addUnexplained(gaps []Gap) {
	explained := map[string]bool{}
	for _, gap := range s.Gaps {
		explained[gap.File] = true
	}
	for _, gap := range gaps {
		isExplained := gap.Update == nil && explained[gap.File]
		if isExplained || s.change.Built.accountsFor(gap) {
			continue
		}
		gap.MayBeBuilt = s.change.Built.mayRead(gap)
		gap.Unsure = gap.Unsure || gap.MayBeBuilt
		s.Gaps = append(s.Gaps, gap)
	}
}

func sortedSet(names []string) []string {
	return slices.Compact(slices.Sorted(slices.Values(names)))
}
