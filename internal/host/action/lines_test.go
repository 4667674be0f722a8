package action

import "testing"

func TestLineMover(t *testing.T) {
	move := lineMover("added\nadded\na\nb\nedited\nc\ntail\n", "a\ngone\nb\nbefore\nc\n")
	for from, want := range map[int]int{1: 1, 3: 1, 4: 3, 5: 4, 6: 5, 7: 5} {
		if got := move(from); got != want {
			t.Errorf("line %d goes to %d, want %d", from, got, want)
		}
	}
}
