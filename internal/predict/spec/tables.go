package spec

import (
	_ "embed"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/dated"
)

// The generated tables have a line for each type, sorted by name, with tabs between the cells.
var (
	//go:embed facts.tsv
	factsTable string
	//go:embed disputes.tsv
	disputesTable string
	//go:embed strategies.tsv
	strategiesTable string
)

// Tables dates the generated tables.
func Tables() []dated.Table {
	return []dated.Table{
		{About: "resource facts", Date: dated.Of(factsTable)},
		{About: "their check against the registry", Date: dated.Of(disputesTable)},
		{About: "replacement strategies", Date: dated.Of(strategiesTable)},
		{About: "handlers' permissions", Date: dated.Of(permissionsTable)},
	}
}

// The cells of facts.tsv that follow the type's name.
const (
	flagsCell = iota
	identityCell
	refCell
	replacesCell
	conditionalCell
	arnCell
)

// The cells of disputes.tsv that follow the type's name.
const (
	// disputedCell has the paths that the registry and the service specification disagree on.
	disputedCell = iota
	// agreedCell has the paths inside those that both say replace.
	agreedCell
	// mutableCell has the paths that only the service specification says replace.
	mutableCell
)

// Facts is what the generated tables say of one type.
type Facts struct {
	Stateful, DeletesFirst bool
	Identity               []string
	Ref, ARN               string
	Replaces, Conditional  []Path
	// Disputed are the paths that the sources disagree on.
	Disputed []Path
}

// embeddedNames lists the types in facts.tsv.
func embeddedNames() []string {
	var names []string
	for line := range strings.Lines(factsTable) {
		name, _, _ := strings.Cut(line, "\t")
		if !strings.HasPrefix(name, "#") {
			names = append(names, name)
		}
	}
	return names
}

// embeddedFacts reads a type's row of facts.tsv, and corrects it by its row of disputes.tsv.
func embeddedFacts(name string) (Facts, bool) {
	cells := findRow(factsTable, name)
	if cells == nil {
		return Facts{}, false
	}
	facts := Facts{
		Stateful:     strings.Contains(cells[flagsCell], "stateful"),
		DeletesFirst: findRow(strategiesTable, name) != nil,
		Identity:     strings.Fields(cells[identityCell]),
		Ref:          cells[refCell],
		Replaces:     parsePaths(cells[replacesCell]),
		Conditional:  parsePaths(cells[conditionalCell]),
		ARN:          cells[arnCell],
	}
	disputes := findRow(disputesTable, name)
	if disputes == nil {
		return facts, true
	}
	facts.Disputed = parsePaths(disputes[disputedCell])
	facts.Replaces = without(facts.Replaces, facts.Disputed)
	facts.Replaces = without(facts.Replaces, parsePaths(disputes[mutableCell]))
	facts.Replaces = append(facts.Replaces, parsePaths(disputes[agreedCell])...)
	return facts, true
}

// findRow gives the cells that follow a key in a table, or nil. It is a binary search of the text itself, so that
// no table has to be parsed at start-up.
func findRow(table, key string) []string {
	for table != "" {
		middleLineStart := strings.LastIndexByte(table[:len(table)/2], '\n') + 1
		line, laterLines, _ := strings.Cut(table[middleLineStart:], "\n")
		name, cells, _ := strings.Cut(line, "\t")
		switch {
		case name == key && cells != "":
			return strings.Split(cells, "\t")
		case name < key:
			table = laterLines
		default:
			table = table[:middleLineStart]
		}
	}
	return nil
}
