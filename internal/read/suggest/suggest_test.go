package suggest

import "testing"

func TestClosest(t *testing.T) {
	known := []string{"Id", "Action", "NotAction", "DeletionPolicy"}
	for _, c := range []struct{ reason, typed, want string }{
		{"letter case costs nothing", "ACTION", "Action"},
		{"the nearest word wins", "NotActon", "NotAction"},
		{"a long word may have more mistakes", "DeletePolicy", "DeletionPolicy"},
		{"some letter must be right", "xy", ""},
		{"another word is no mistake", "Resource", ""},
	} {
		if got := Closest(c.typed, known); got != c.want {
			t.Errorf("%s: got %q, want %q", c.reason, got, c.want)
		}
	}
}
