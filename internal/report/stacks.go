package report

import (
	"cmp"
	"io"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge/plan"
	"github.com/cfn-gate/cfn-gate/internal/stacks"
)

// listedStack is one stack of `cfn-gate stacks --format json`.
type listedStack struct {
	Name       string `json:"name"`
	Template   string `json:"template,omitempty"`
	Region     string `json:"region,omitempty"`
	Account    string `json:"account,omitempty"`
	Policy     string `json:"policy,omitempty"`
	DeclaredIn string `json:"declaredIn,omitempty"`
	Why        string `json:"why"`
	Unread     string `json:"unread,omitempty"`
}

// WriteStacks writes what a revision deploys, as text or JSON.
func WriteStacks(w io.Writer, inventory *plan.Inventory, format string) error {
	listed := listStacks(inventory)
	if format == "json" {
		return writeJSON(w, struct {
			Version int           `json:"version"`
			Stacks  []listedStack `json:"stacks"`
			Apps    []string      `json:"apps,omitempty"`
		}{Version: 1, Stacks: listed, Apps: inventory.Apps})
	}
	var b strings.Builder
	b.WriteString(stackTable(listed))
	for _, app := range inventory.Unbuilt() {
		note := "The app of " + app + " has to be built; give its output with --dir to see all that it deploys."
		if plan.IsCDKApp(app) {
			note = "The app of " + app + " has to be built: run cdk synth to list its stacks, " +
				"or cfn-gate check --build to check them."
		}
		b.WriteString(Plain(note) + "\n")
	}
	_, err := io.WriteString(w, b.String())
	return err
}

func listStacks(inventory *plan.Inventory) []listedStack {
	hasToolStack := map[string]bool{}
	for _, entry := range inventory.Entries {
		if entry.Declaration.Origin == stacks.FromTool {
			hasToolStack[entry.Declaration.Template] = true
		}
	}
	listed := []listedStack{}
	for _, entry := range inventory.Entries {
		listed = append(listed, listedStack{
			Name:       entry.Name,
			Template:   entry.Head.Template.Name,
			Region:     entry.Region,
			Account:    entry.Account,
			Policy:     cmp.Or(entry.Head.Policy.Name, entry.Head.Policy.Path),
			DeclaredIn: entry.DeclaredIn,
			Why:        howFound(entry.Declaration, hasToolStack),
			Unread:     entry.Unread,
		})
	}
	return listed
}

func stackTable(listed []listedStack) string {
	if len(listed) == 0 {
		return "Found no stacks.\n"
	}
	rows := [][]string{{"STACK", "TEMPLATE", "WHERE", "POLICY", "FOUND BY"}}
	for _, stack := range listed {
		foundBy := stack.Why
		if stack.Unread != "" {
			foundBy += ". Not analysed: " + stack.Unread
		}
		where := joinNonEmpty(" ", stack.Account, stack.Region)
		rows = append(rows, []string{stack.Name, stack.Template, where, stack.Policy, foundBy})
	}
	return columns(rows)
}

func howFound(d *stacks.Declaration, hasToolStack map[string]bool) string {
	switch {
	case d.IsConfigured():
		return "listed at " + d.Pos.String()
	case d.Origin == stacks.FromTool:
		return d.ByTool.Tool.Name + ", at " + d.Pos.String()
	case hasToolStack[d.Template]:
		return "unknown values, since no stack declared for it is production"
	}
	return "unknown values, since nothing declares it"
}
