package resolve

import (
	"cmp"
	"errors"
	"io/fs"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/limit"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// OutputPrefix starts the attributes that read a nested stack's outputs.
const OutputPrefix = "Outputs."

// readLocal reads the file at a location. It gives no node for a remote one, or one that is not there.
func (r *resolver) readLocal(from template.File, location string, at template.Pos, parse func(string, []byte) (*template.Node, error)) (template.File, *template.Node, error) {
	if location == "" || strings.Contains(location, "://") || strings.Contains(location, "{{") {
		return template.File{}, nil, nil
	}
	file, inside := from.Beside(location)
	if !inside {
		return file, nil, template.Errorf(at, "the path %s leads out of the repository", location)
	}
	return r.readFile(file, at, parse)
}

func (r *resolver) readFile(file template.File, at template.Pos, parse func(string, []byte) (*template.Node, error)) (template.File, *template.Node, error) {
	if n, ok := r.documents[file.Path]; ok || slices.Contains(r.in.Unread, file.Name) {
		return file, n, nil
	}
	data, err := file.Load()
	if errors.Is(err, fs.ErrNotExist) {
		return file, nil, nil
	} else if err != nil {
		return file, nil, err
	}
	n, err := parse(file.Name, data)
	if n == nil && err == nil {
		err = template.Errorf(at, "the file %s is empty", file.Name)
	}
	r.documents[file.Path] = n
	r.Documents = append(r.Documents, n)
	return file, n, err
}

// open resolves the template that a resource holds, if it is at hand.
func (r *resolver) open(owner *Resource) error {
	if !owner.Nests() || r.opened[owner] {
		return nil
	}
	r.opened[owner] = true
	exists := owner.Exists
	region, account := owner.Template.Parameters[Region], owner.Template.Parameters[AccountID]
	if owner.Type == StackSet {
		owner.Reach = r.reach(owner)
		exists, region, account = r.al.And(exists, owner.Reach.Set), owner.Reach.region, owner.Reach.account
	}
	file, root, err := r.childTemplate(owner)
	if root == nil || err != nil {
		return err
	}
	if err := r.afford(owner, file, root); err != nil {
		return err
	}
	given, err := r.passed(owner)
	if err != nil {
		return err
	}
	child, err := r.expand(file, root, false, func(name string) (text string, known, guessed bool) {
		if v := r.al.Project(given, name); v != nil {
			return v.Str(), v.Kind() == value.Text, false
		}
		text, known = defaultOf(root.Get("Parameters", name))
		return text, known, false
	})
	if err != nil {
		return err
	}
	if r.nodes += child.Root.Size(); r.nodes > limit.StackNodes {
		return template.Errorf(owner.Node.Pos, "the nested stacks hold more than the limit of %d keys and items in all", limit.StackNodes)
	}
	owner.Child, child.Owner, child.Prefix = child, owner, owner.ID+"/"
	child.Followed = r.children[owner.ID].Root == nil && file.Path != owner.Template.File.Path && isURL(owner.location())
	child.setPseudo(region, account)
	r.bindChild(child, given)
	return r.resolve(child, exists)
}

func (r *resolver) childTemplate(owner *Resource) (template.File, *template.Node, error) {
	parent := owner.Template.File
	if child, ok := r.children[owner.ID]; ok {
		return child.File, child.Root, nil
	}
	if body := owner.Properties.Get("TemplateBody"); body != nil && owner.Type == StackSet {
		root, err := embedded(owner.Node.Get("Properties", "TemplateBody"), body)
		r.Documents = append(r.Documents, root)
		return parent, root, err
	}
	url := owner.location()
	if parts := url.Parts(); len(parts) == 0 || url.Has(value.Secret) {
		return parent, nil, nil
	} else if isURL(url) {
		files, sure := parent.Ending(parts[len(parts)-1].Str())
		if !sure || owner.isInside(files[0]) {
			return parent, nil, nil
		}
		return r.readFile(files[0], url.Pos, template.Read)
	}
	file, root, err := r.readLocal(parent, url.Text, url.Pos, template.Read)
	if root == nil && err == nil && file.Path != "" && r.base != nil {
		if old := r.base.Resource(owner.ID); old != nil && old.Child != nil && !isRendered(file) {
			err = template.Errorf(url.Pos, "the template of %s, %s, does not exist", owner.ID, file.Name)
		}
	}
	return file, root, err
}

// location gives the path or URL of a nested template. The CDK writes the path beside the URL.
func (r *Resource) location() *value.Value {
	return cmp.Or(r.Metadata.Get("aws:asset:path"), r.Properties.Get("TemplateURL"))
}

func isURL(location *value.Value) bool {
	return location.Kind() != value.Text || strings.Contains(location.Text, "://")
}

// isInside reports whether a file is the template of the resource, or of a stack that holds it.
func (r *Resource) isInside(file template.File) bool {
	return r != nil && (r.Template.File.Path == file.Path || r.Template.Owner.isInside(file))
}

// isRendered reports whether a build writes a file from a text template beside it.
func isRendered(file template.File) bool {
	return slices.ContainsFunc(template.TextExtensions, func(ext string) bool {
		_, err := fs.Stat(file.FS, file.Path+ext)
		return err == nil
	})
}

// embedded reads a template held in a string. What the parent puts into it stands as a word of its own.
func embedded(written *template.Node, body *value.Value) (*template.Node, error) {
	if !body.IsText() || body.Has(value.Secret|value.HasChoice) {
		return nil, nil
	}
	var text strings.Builder
	for _, part := range body.Parts() {
		if known, ok := part.Known(); ok {
			text.WriteString(known)
		} else {
			text.WriteString("(" + template.Alphanumeric(part.Label()) + ")")
		}
	}
	holder := template.Node{Kind: template.Scalar, Text: text.String(), Pos: body.Pos}
	if sub, _ := template.SubParts(written.Get("Fn::Sub")); sub != nil {
		written = sub
	}
	if written.Is(template.Scalar) {
		holder.Pos, holder.Block = written.Pos, written.Block
	}
	root, err := template.ParseEmbeddedLastWins(&holder)
	if root != nil && err == nil {
		err = template.CheckSections(root)
	}
	if err != nil && (body.Kind() == value.Concat || !strings.Contains(holder.Text, "Resources")) {
		return nil, nil // the fault may be in what was filled in, or this stands for what a build puts here
	}
	return root, err
}

func (r *resolver) afford(owner *Resource, file template.File, root *template.Node) error {
	depth := 0
	for t := owner.Template; t != nil; depth++ {
		if t.File.Path == file.Path && owner.Properties.Get("TemplateBody") == nil {
			return template.Errorf(owner.Node.Pos, "circular nesting: %s holds %s, which holds it", owner.ID, root.Pos.File)
		}
		if t.Owner == nil {
			break
		}
		t = t.Owner.Template
	}
	switch {
	case depth >= limit.StackDepth:
		return template.Errorf(owner.Node.Pos, "stacks are nested deeper than the limit of %d", limit.StackDepth)
	case len(r.Templates) > limit.NestedStacks:
		return template.Errorf(owner.Node.Pos, "there are more nested stacks than the limit of %d", limit.NestedStacks)
	}
	return nil
}

// passed gives the map of parameters that a child gets, with the outputs of its siblings filled in.
func (r *resolver) passed(owner *Resource) (*value.Value, error) {
	given := r.al.Project(owner.Properties, "Parameters")
	if owner.Type == StackSet {
		given = r.stackSetParameters(owner, given)
	}
	var err error
	given = r.al.Rewrite(given, value.HasRef, func(v *value.Value) *value.Value {
		name, isOutput := strings.CutPrefix(v.Attr(), OutputPrefix)
		sibling := r.resources[v.Text]
		if !isOutput || sibling == nil || err != nil {
			return v
		}
		// An output that holds references stays a symbol, and is followed when the sides are compared.
		if err = r.open(sibling); sibling.Child != nil && sibling.Child.Outputs[name] != nil && !sibling.Child.Outputs[name].Has(value.HasRef) {
			return sibling.Child.Outputs[name]
		}
		return v
	})
	return given, err
}

func (r *resolver) bindChild(child *Template, given *value.Value) {
	owner := child.Owner
	refuse := func(pos template.Pos, when outcome.Set, cause, advice string) {
		if when = r.al.And(when, owner.Exists); when != outcome.Never && !child.Open && !owner.Template.Open {
			r.Faults = append(r.Faults, Fault{ID: owner.ID, Cause: cause, Advice: advice, When: when, Pos: pos})
		}
	}
	for _, f := range child.Root.Get("Parameters").Entries() {
		v, fallback := r.al.Project(given, f.Key), defaultValue(f.Value)
		if fallback == nil {
			fallback = value.NewUnknown(f.Value.Pos, child.Prefix+f.Key)
			refuse(owner.Node.Pos, r.al.Not(r.al.Present(v)), "its template's parameter "+f.Key+" has no value", "Pass it, or give it a Default.")
		} else {
			// A nested stack always takes the Default of what it is not given, so it is no guess.
			fallback = value.NewText(fallback.Pos, fallback.Text)
		}
		for _, c := range value.Cases(v) {
			if text, known := c.Value.Known(); known && !Allows(f.Value, text) {
				refuse(c.Value.Pos, c.When, "the value that it passes for "+f.Key+" is not one of the AllowedValues", "Correct it, or allow it.")
			}
		}
		for holder := owner; holder != nil && noEcho(f.Value); holder = holder.Template.Owner {
			holder.PassesSecrets = true
		}
		text := concealParameter(f.Key, r.al.If(f.Value.Pos, r.al.Present(v), v, fallback))
		child.Parameters[f.Key] = typed(r.al, f.Value, text, noEcho(f.Value), r.in.Resolved)
	}
	for i, name := range given.Keys() {
		if _, ok := child.Parameters[name]; !ok {
			refuse(given.Items[i].Pos, r.al.Present(given.Items[i]), "it passes "+name+", which its template does not declare", "Remove it, or declare it.")
		}
	}
}
