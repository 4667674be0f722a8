package value_test

import (
	"strings"
	"testing"

	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/secret"
)

func TestWritten(t *testing.T) {
	long := strings.Repeat("word ", 40)
	context := "..." + strings.Repeat("word ", 8)
	for _, c := range []struct {
		reason        string
		old, now      *value.Value
		before, after string
	}{
		{"text has no quotes", text("a"), text("b"), "a", "b"},
		{"absent is told from empty", nil, text(""), "", `""`},
		{"a map shows its values", literal(t, "{a: [1, 2]}"), name, "{a: [1, 2]}", "Name"},
		{"a long common start is cut", text(long + "a"), text(long + "b"), context + "a", context + "b"},
		{"a long list shows what differs", list(text(long)), list(text(long), text("b")), "[...]", "[..., b]"},
	} {
		before, after, shown := value.Written(c.old, c.now)
		if !shown || before != c.before || after != c.after {
			t.Errorf("%s: got %q and %q, want %q and %q", c.reason, before, after, c.before, c.after)
		}
	}
}

func TestWhatReplacesASecretIsNotWritten(t *testing.T) {
	before, after, shown := value.Written(text("a").Marked(value.Secret), text("b"))
	if shown || before != "" || after != "" {
		t.Errorf("got %q and %q", before, after)
	}
}

func TestALabelIsShortAndOnOneLine(t *testing.T) {
	got := text("a\n" + strings.Repeat("é ", 500)).Label()
	if len([]rune(got)) != 93 || !strings.HasPrefix(got, `"a\né`) || !strings.HasSuffix(got, "...") {
		t.Errorf("got %s", got)
	}
}

func TestConceal(t *testing.T) {
	for _, c := range []struct {
		reason, yaml string
		hidden       bool
	}{
		{"the key names a secret", "{MasterUserPassword: hunter2}", true},
		{"the key does not", "{DBName: hunter2}", false},
		{"the name of a pair does", "[{Name: DB_PASSWORD, Value: hunter2}]", true},
		{"the name of a pair does not", "[{Name: COLOUR, Value: hunter2}]", false},
		{"a pair says that it is secret", "[{Key: COLOUR, Value: hunter2, IsValueSecret: true}]", true},
		{"the option before a word does", "{Command: [--password, hunter2]}", true},
	} {
		var concealer value.Concealer
		plain := literal(t, c.yaml)
		concealed := concealer.Conceal(plain, secret.Place{})
		written, _, _ := value.Written(concealed, nil)
		if strings.Contains(written, "hunter2") == c.hidden {
			t.Errorf("%s: it is written as %s", c.reason, written)
		}
		if !concealed.Same(plain) || plain.Has(value.Concealed) {
			t.Errorf("%s: the meaning or the original changed", c.reason)
		}
	}
}

func TestAMarkFollowsTextIntoWhatIsMadeFromIt(t *testing.T) {
	al := value.NewAlgebra()
	password := text("a,b").Marked(value.Secret)
	for function, made := range map[string]*value.Value{
		"Sub":    al.Concat(pos, text("x"), password),
		"Base64": al.Apply(pos, value.Base64, password),
		"Split":  al.Apply(pos, value.Split, text(","), password).Items[1],
	} {
		if got := made.Label(); got != secret.Hidden {
			t.Errorf("%s shows %s", function, got)
		}
	}
}
