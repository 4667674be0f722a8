package stacks

import (
	"path"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// Some teams keep resources in fragments, which a script joins to a header. The fragments of one folder are
// checked as one template, whose name is the folder's with joinedName at its end.
const joinedName = "*"

func isJoined(name string) bool {
	return path.Base(name) == joinedName
}

// joinFragments makes a template of the fragments in a folder. If one does not parse, a build must render it.
func (r *Revision) joinFragments(folder string) *document {
	fragments := r.inFolder(folder, template.Fragment)
	if len(fragments) == 0 {
		return &document{}
	}
	d := &document{form: template.Fragment}
	resources := template.NewMap(template.Pos{File: r.shownName(fragments[0]), Line: 1})
	seen := map[string]bool{}
	for _, name := range fragments {
		for _, resource := range r.addMember(d, name).Entries() {
			// Fragments that repeat a logical ID are alternatives, of which the script picks one.
			if !seen[resource.Key] {
				seen[resource.Key] = true
				resources.Fields = append(resources.Fields, resource)
			}
		}
	}
	var header *template.Node
	if name := r.headerOf(folder); name != "" {
		header = r.addMember(d, name)
	}
	d.joined = header.With("Resources", resources)
	return d
}

// addMember adds a file to a joined document, and gives its parsed content.
func (r *Revision) addMember(joined *document, name string) *template.Node {
	member := r.document(name)
	joined.members = append(joined.members, name)
	joined.id += member.id
	joined.data = append(joined.data, member.data...)
	joined.data = append(joined.data, '\n')
	root, err := template.ParseLastWins(r.shownName(name), member.data)
	if err != nil {
		joined.form = template.Rendered
	}
	return root
}

// inFolder lists the files of a form that lie directly in a folder, and that nothing else takes in.
func (r *Revision) inFolder(folder string, form template.Form) []string {
	var names []string
	for _, name := range r.Templates().Under(folder) {
		if path.Dir(name) != folder || !isSearchedDocument(name) {
			continue
		}
		isTakenIn := r.parts[name] || r.parents[name] != nil || r.declaresStacks(name)
		if !isTakenIn && r.document(name).form == form {
			names = append(names, name)
		}
	}
	return names
}

// headerOf finds the only header in a folder of fragments, or else in the folder above. It gives "" if there is none.
func (r *Revision) headerOf(folder string) string {
	for _, place := range []string{folder, path.Dir(folder)} {
		headers := r.inFolder(place, template.Header)
		if len(headers) == 1 {
			return headers[0]
		}
	}
	return ""
}

// joinedWith lists the joined templates that start with a header.
func (r *Revision) joinedWith(header string) []string {
	home := path.Dir(header)
	var folders []string
	for _, name := range r.Templates().Under(home) {
		folder := path.Dir(name)
		if folder == home || path.Dir(folder) == home {
			folders = append(folders, folder)
		}
	}
	var templates []string
	for _, folder := range sortedSet(folders) {
		name := path.Join(folder, joinedName)
		if r.has(name) && r.headerOf(folder) == header {
			templates = append(templates, name)
		}
	}
	return templates
}

// templatesAmong lists the files that may be templates, and the joined templates that any of them is a member of.
func templatesAmong(names []string, base, head *Revision) []string {
	var templates []string
	for _, name := range names {
		mayBeTemplate := template.MayBeTemplate(name) || base.isNamed(name)
		if !mayBeTemplate || isVendored(name) {
			continue
		}
		templates = append(templates, name)
		for _, r := range []*Revision{base, head} {
			switch r.document(name).form {
			case template.Fragment:
				templates = append(templates, path.Join(path.Dir(name), joinedName))
			case template.Header:
				templates = append(templates, r.joinedWith(name)...)
			}
		}
	}
	return sortedSet(templates)
}
