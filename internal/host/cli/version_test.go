package cli

import "testing"

func TestEveryBuiltInTableStatesItsDate(t *testing.T) {
	t.Parallel()
	for _, table := range builtInTables() {
		if table.Date == "" {
			t.Errorf("%s: no date", table.About)
		}
	}
}
