package plan

import (
	"cmp"
	"path"
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/judge/audit"
	"github.com/cfn-gate/cfn-gate/internal/judge/rules"
	"github.com/cfn-gate/cfn-gate/internal/stacks"
)

// Entry is a stack of one revision, as a check would take it.
type Entry struct {
	audit.Stack
	// Declaration says how it was found.
	Declaration *stacks.Declaration
	// Unread says why it cannot be judged, if it cannot.
	Unread string
}

// Inventory is what one revision deploys.
type Inventory struct {
	*stacks.Listing
	Entries []Entry
	// Config is the configuration's path, or "" if there is none.
	Config string
}

// Unbuilt lists the markers of the apps whose output is not among the entries.
func (i *Inventory) Unbuilt() []string {
	return slices.DeleteFunc(slices.Clone(i.Apps), func(app string) bool {
		return slices.ContainsFunc(i.Entries, func(entry Entry) bool { return entry.Declaration.App == app })
	})
}

// IsCDKApp reports whether a marker is that of a CDK app, and not of a Serverless service.
func IsCDKApp(marker string) bool {
	return path.Base(marker) == "cdk.json"
}

// List finds the stacks of one revision. configPath is "" for the usual place.
func List(side stacks.Side, configPath string) (*Inventory, error) {
	configs, err := readConfigs(Input{Base: side, Head: side, Config: configPath})
	if err != nil {
		return nil, err
	}
	if configs.fault != nil {
		return nil, configs.fault
	}
	side.Config = configs.head
	listing, err := stacks.List(side)
	if err != nil {
		return nil, err
	}
	inventory := &Inventory{Listing: listing}
	if side.Repository.ID(configs.path) != "" {
		inventory.Config = configs.path
	}
	p := &planner{in: Input{Base: side, Head: side}}
	for _, u := range listing.Stacks {
		inventory.Entries = append(inventory.Entries, Entry{
			Stack:       p.stack(u),
			Declaration: u.Head,
			Unread:      rules.WhyUnread(u),
		})
	}
	slices.SortFunc(inventory.Entries, func(a, b Entry) int { return cmp.Compare(a.Name, b.Name) })
	return inventory, nil
}
