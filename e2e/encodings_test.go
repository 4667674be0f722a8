package e2e

import (
	byteorder "encoding/binary"
	"os"
	"os/exec"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/google/go-cmp/cmp"

	"github.com/cfn-gate/cfn-gate/dev/fixture"
)

func wide(order byteorder.AppendByteOrder, text string) string {
	var data []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		data = order.AppendUint16(data, unit)
	}
	return string(data)
}

func TestEveryFileReadsTheSameHoweverItIsSaved(t *testing.T) {
	t.Parallel()
	sources := files{
		"données/app v1": "---\nDescription: déjà vu 😀\nParameters: {Name: {Type: String}}\nResources:\n  Uploads:\n    Type: AWS::S3::Bucket\n    Properties:\n      BucketName: !Sub ${Name}-«a¦b»\n",
		"other.json":     "{\n\t\"Description\": \"a\\/b \\ud83d\\ude00\",\n\t\"Resources\": {\n\t\t\"A\": {\"Type\": \"AWS::SQS::Queue\",\n\t\t\t\"Properties\": {\"QueueName\": \"«a¦b»\"}}\n\t}\n}\n",
		"p.json":         denyReplace,
		"v.json":         "[\n\t{\"ParameterKey\": \"Name\", \"ParameterValue\": \"été\"}\n]\n",
		config:           "# réglages\nstacks:\n  - {name: app, template: données/app v1, policy: p.json, parameters: v.json}\n",
	}
	crlf := func(text string) string { return strings.ReplaceAll(text, "\n", "\r\n") }
	check := func(save func(string) string) process {
		base, head := files{}, files{}
		for name, text := range sources {
			old, now := fixture.Sides(text)
			base[name], head[name] = save(old), save(now)
		}
		repo := fixture.NewRepo(t, t.TempDir())
		repo.Commit(base)
		repo.Write(head)
		return gate(t, repo.Dir, "check")
	}
	plain := check(func(text string) string { return text })
	for _, want := range []string{"données/app v1:8:", `from "été-a" to "été-b"`, "p.json:2", "other.json:5:"} {
		if !strings.Contains(plain.stdout, want) {
			t.Fatalf("the report lacks %s:\n%s%s", want, plain.stdout, plain.stderr)
		}
	}
	for name, save := range map[string]func(string) string{
		"a byte-order mark":      func(text string) string { return "\uFEFF" + text },
		"CRLF":                   crlf,
		"no final newline":       func(text string) string { return strings.TrimSuffix(text, "\n") },
		"PowerShell's redirect":  func(text string) string { return wide(byteorder.LittleEndian, "\uFEFF"+crlf(text)) },
		"big-endian UTF-16":      func(text string) string { return wide(byteorder.BigEndian, "\uFEFF"+text) },
		"UTF-16 with no mark":    func(text string) string { return wide(byteorder.LittleEndian, text) },
		"an old Mac's line ends": func(text string) string { return strings.ReplaceAll(text, "\n", "\r") },
	} {
		if diff := cmp.Diff(plain, check(save), cmp.AllowUnexported(process{})); diff != "" {
			t.Errorf("%s:\n%s", name, diff)
		}
	}
}

func TestAPipeIsReadOnce(t *testing.T) {
	t.Parallel()
	if _, err := os.Stat("/bin/bash"); err != nil {
		t.Skip("no bash")
	}
	repo := fixture.NewRepo(t, t.TempDir())
	repo.Write(files{"a.yaml": alarm("a"), "b.yaml": alarm("b"), "p.json": denyReplace})
	cmd := exec.CommandContext(t.Context(), "/bin/bash", "-c", `"$0" diff <(cat a.yaml) b.yaml --policy <(cat p.json)`, binary)
	cmd.Dir = repo.Dir
	if out, _ := cmd.CombinedOutput(); !strings.Contains(string(out), "[policy-denied]") {
		t.Errorf("%s", out)
	}
}
