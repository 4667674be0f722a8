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
	document := struct {
		Version int           `json:"version"`
		Stacks  []listedStack `json:"stacks"`
		Apps    []string      `json:"apps,omitempty"`
	}{1, []listedStack{}, inventory.Apps}
	hasToolStack := map[string]bool{}
	for _, e := range inventory.Entries {
		if e.Declaration.Origin == stacks.FromTool {
			hasToolStack[e.Declaration.Template] = true
		}
	}
	for _, e := range inventory.Entries {
		document.Stacks = append(document.Stacks, listedStack{
			e.Name, e.Head.Template.Name, e.Region, e.Account, cmp.Or(e.Head.Policy.Name, e.Head.Policy.Path), e.DeclaredIn, howFound(e.Declaration, hasToolStack), e.Unread,
		})
	}
	if format == "json" {
		return writeJSON(w, document)
	}
	rows := [][]string{{"STACK", "TEMPLATE", "WHERE", "POLICY", "FOUND BY"}}
	if len(document.Stacks) == 0 {
		rows[0] = []string{"Found no stacks."}
	}
	for _, s := range document.Stacks {
		rows = append(rows, []string{s.Name, s.Template, strings.TrimSpace(s.Account + " " + s.Region), s.Policy, strings.TrimSuffix(s.Why+". Not analysed: "+s.Unread, ". Not analysed: ")})
	}
	var b strings.Builder
	b.WriteString(columns(rows))
	for _, app := range inventory.Apps {
		b.WriteString(Plain("The app of "+app+" has to be built; give its output with --dir to see all that it deploys.") + "\n")
	}
	_, err := io.WriteString(w, b.String())
	return err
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
