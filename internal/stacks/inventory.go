package stacks

import (
	"cmp"
	"path"
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/judge/audit"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// Entry is a stack of one revision, as a check would take it.
type Entry struct {
	audit.Stack
	Origin Origin
	// Tool is the deploy tool that declares it, or "".
	Tool string
	// Why says how it was found, and Unread why it cannot be judged, if it cannot.
	Why, Unread string
}

// Inventory is what one revision deploys.
type Inventory struct {
	// Entries leave out the templates that are checked through another.
	Entries []Entry
	// Apps lists the files that mark a CDK or Serverless app.
	Apps []string
	// Config is the configuration's path, or "" if there is none.
	Config string
	// Faults are those of deploy files that cannot be read.
	Faults []error
}

// List finds the stacks of one revision. config is the configuration's path, if it is not the usual one.
func List(side Side, config string) (*Inventory, error) {
	p := newPlanner(Input{Base: side, Head: side, Config: config, All: true})
	if err := p.run(p.readConfig, p.search, p.declare, p.pairDeclared); err != nil {
		return nil, err
	} else if p.unreadConfig != nil {
		return nil, p.unreadConfig
	}
	inventory := &Inventory{}
	if side.Repository.ID(p.Plan.Config) != "" {
		inventory.Config = p.Plan.Config
	}
	for _, name := range side.templates().Paths() {
		switch base := path.Base(name); {
		case p.isIgnored(name) || isVendored(name):
		case base == "cdk.json" || stem(base) == "serverless" && (p.appOf(name) == name || p.head.readings[name] != nil):
			inventory.Apps = append(inventory.Apps, name)
		}
		if template.MayBeTemplate(name) && !side.templates().IsLink(name) && !p.isIgnored(name) {
			p.changed = append(p.changed, name)
		}
		if reading := p.head.readings[name]; reading != nil && reading.Err != nil {
			inventory.Faults = append(inventory.Faults, reading.Err)
		}
	}
	p.changed = p.holding("::")
	all := slices.DeleteFunc(p.pairs(p.changedTemplates()), func(s pair) bool { return s.head.Origin != Declared && !p.exists(s) })
	declared := map[string]bool{}
	for _, s := range all {
		declared[s.head.Template] = declared[s.head.Template] || s.head.Origin == Declared
	}
	for i, name := range p.nameAll(all) {
		s := all[i].head
		e := Entry{Stack: p.stack(all[i], name), Origin: s.Origin, Tool: s.Declared.Tool.Name, Unread: p.whyUnread(p.head, s)}
		if e.Unread == "" && !p.exists(all[i]) {
			e.Unread = "Its template, " + s.Template + ", is not in the repository."
		}
		switch {
		case e.Nested:
			continue
		case s.isConfigured():
			e.Why = "listed at " + s.Pos.String()
		case s.Origin == Declared:
			e.Why = e.Tool + ", at " + s.Pos.String()
		case declared[s.Template]:
			e.Why = "unknown values, since no stack declared for it is production"
		default:
			e.Why = "unknown values, since nothing declares it"
		}
		inventory.Entries = append(inventory.Entries, e)
	}
	slices.SortFunc(inventory.Entries, func(a, b Entry) int { return cmp.Compare(a.Name, b.Name) })
	return inventory, p.err
}
