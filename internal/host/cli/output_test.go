package cli

import (
	"strings"
	"testing"
	"time"
)

func TestProgressShowsOnlyAfterASecond(t *testing.T) {
	for step, want := range map[time.Duration]string{time.Millisecond: "", 600 * time.Millisecond: "\rChecked 2 of 3 stacks\r\x1b[K"} {
		var screen strings.Builder
		var now time.Time
		report := progress(&screen, func() time.Time { return now })
		for done := 1; done <= 3; done++ {
			now = now.Add(step)
			report(done, 3)
		}
		if screen.String() != want {
			t.Errorf("at %s a stack: got %q", step, screen.String())
		}
	}
}
