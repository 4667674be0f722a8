package stacks

import (
	"bytes"
	"cmp"
	"path"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// ObstacleKind is a reason why a stack's template cannot be judged.
type ObstacleKind uint8

// The kinds of obstacle.
const (
	NoObstacle ObstacleKind = iota
	TemplateIsRemote
	TemplateIsLFSPointer
	TemplateNeedsRendering
	TemplateIsMissing
	NewTemplateIsMissing
	OldTemplateIsMissing
	// TemplateBecomesRemote is a removed template whose path some file now gives as a URL.
	TemplateBecomesRemote
	// TemplateIsSplit is a template that becomes fragments, or the reverse.
	TemplateIsSplit
)

// Obstacle is what keeps an update from being checked.
type Obstacle struct {
	Kind ObstacleKind
	// Template is the path or the address that it is about.
	Template string
	// IsRemoval is set if the change removes the stack.
	IsRemoval bool
}

func (s *Search) obstacleTo(u *Update) Obstacle {
	newAddress := s.newAddressOf(u.Base.Template)
	obstacle := cmp.Or(s.head.obstacleIn(u.Head), s.base.obstacleIn(u.Base), s.missingTemplate(u, newAddress))
	if obstacle.Kind == NoObstacle {
		return obstacle
	}
	isElsewhere := newAddress != "" || u.Head.ByTool.Remote != ""
	isStillDeclared := u.Head.Origin == FromTool && !u.Dropped
	obstacle.IsRemoval = !s.head.has(u.Head.Template) && !isElsewhere && !isStillDeclared
	return obstacle
}

// obstacleIn tells whether one side's template is at hand as CloudFormation would get it.
func (r *Revision) obstacleIn(d *Declaration) Obstacle {
	switch {
	case d.ByTool.Remote != "":
		return Obstacle{Kind: TemplateIsRemote, Template: d.ByTool.Remote}
	case d.ByTool.Body != nil:
		return Obstacle{}
	case r.document(d.Template).form == template.Pointer:
		return Obstacle{Kind: TemplateIsLFSPointer, Template: d.Template}
	case r.needsRendering(d):
		return Obstacle{Kind: TemplateNeedsRendering, Template: d.Template}
	}
	return Obstacle{}
}

func (r *Revision) needsRendering(d *Declaration) bool {
	if d.Origin == FromTool && path.Ext(d.Template) == ".py" {
		return true
	}
	document := r.document(d.Template)
	if document.form != template.Rendered {
		return false
	}
	// A file such as app.yaml.j2 that has nothing to render can be read as it is, if something says that it is
	// deployed.
	isNamed := d.Origin != FromContent || r.isNamed(d.Template)
	return !isNamed || !template.IsPlain(document.data) || document.joined != nil
}

func (s *Search) missingTemplate(u *Update, newAddress string) Obstacle {
	hadTemplate, hasTemplate := u.Before.Template.Exists(), u.After.Template.Exists()
	isFromTool := u.Own().Origin == FromTool
	namesOtherTemplate := u.Head.Template != u.Base.Template && u.Head.Template != ""
	switch {
	case !s.hasTemplate(u):
		return Obstacle{Kind: TemplateIsMissing, Template: u.Own().Template}
	case isFromTool && !hasTemplate && namesOtherTemplate:
		return Obstacle{Kind: NewTemplateIsMissing, Template: u.Head.Template}
	case isFromTool && !hadTemplate && !u.Added:
		return Obstacle{Kind: OldTemplateIsMissing, Template: u.Base.Template}
	case !hasTemplate && newAddress != "":
		return Obstacle{Kind: TemplateBecomesRemote, Template: newAddress}
	case hadTemplate && hasTemplate && isJoined(u.Base.Template) != isJoined(u.Head.Template):
		return Obstacle{Kind: TemplateIsSplit, Template: u.Base.Template}
	}
	return Obstacle{}
}

// newAddressOf finds a URL that the change writes in place of a removed template's path, in a script or in the file
// of a tool that is not read. It gives "" if there is none.
func (s *Search) newAddressOf(name string) string {
	if name == "" || s.head.has(name) || s.moves.to[name] != "" {
		return ""
	}
	fileName := path.Base(name)
	for _, address := range s.newAddresses() {
		wasMentioned := bytes.Contains(s.base.document(address.file).data, []byte(fileName))
		if strings.HasSuffix(address.url, "/"+fileName) && wasMentioned {
			return address.url
		}
	}
	return ""
}

// address is a URL in a file.
type address struct {
	file, url string
}

// findNewAddresses lists the URLs that the change adds to documents and scripts.
func (s *Search) findNewAddresses() []address {
	isSeparator := func(r rune) bool { return r <= ' ' || r == '"' || r == '\'' }
	var addresses []address
	for _, file := range s.changed {
		mayDeploy := isSearchedDocument(file) || path.Ext(file) == ".sh"
		if !mayDeploy || !s.head.has(file) || !s.base.has(file) {
			continue
		}
		for word := range bytes.FieldsFuncSeq(s.head.document(file).data, isSeparator) {
			if bytes.Contains(word, []byte("://")) && !bytes.Contains(s.base.document(file).data, word) {
				addresses = append(addresses, address{file: file, url: string(word)})
			}
		}
	}
	return addresses
}
