package dated

import "testing"

func TestOf(t *testing.T) {
	t.Parallel()
	for table, want := range map[string]string{
		"# From spec 0.1.239. Data of 2024-09-07. See NOTICE.\n": "2024-09-07",
		"# From cfn-lint 1.51.0 (2026-05), read 2026-12-19":      "2026-05",
		"# From data 0.21.202609261 and 2026-13\n2026-01-01":     "",
	} {
		if got := Of(table); got != want {
			t.Errorf("Of(%q) = %q, want %q", table, got, want)
		}
	}
}
