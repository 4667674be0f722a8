// Picture renders a Markdown report, from standard input, to the PNG file named
// by its argument. It needs Chromium and an emoji font. The README's picture is made so:
//
//	go run . diff testdata/example/base.yaml testdata/example/head.yaml --format markdown |
//		go run ./dev/picture docs/report.png
package main

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"log"
	"os"
	"os/exec"
	"path/filepath"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/extension"
	"github.com/yuin/goldmark/renderer/html"
)

const style = `<!doctype html><meta charset="utf-8"><style>
body { font: 15px/1.5 sans-serif; color: #222; margin: 20px 28px }
sub { color: #666; vertical-align: baseline }
h2 { margin: 0 0 6px } h3, p, table { margin: 12px 0 }
code { background: #f0eee8; padding: 1px 4px; border-radius: 3px }
table { border-collapse: collapse }
th, td { border-bottom: 1px solid #ccc; padding: 4px 18px 4px 0; text-align: left; vertical-align: top }
</style>`

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: picture OUT.png < report.md")
	}
	if err := render(os.Args[1]); err != nil {
		log.Fatal(err)
	}
}

func render(out string) error {
	markdown, err := io.ReadAll(os.Stdin)
	if err != nil {
		return err
	}
	dir, err := os.MkdirTemp("", "cfn-gate-picture")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	page := bytes.NewBufferString(style)
	converter := goldmark.New(goldmark.WithExtensions(extension.GFM), goldmark.WithRendererOptions(html.WithUnsafe()))
	if err := converter.Convert(markdown, page); err != nil {
		return err
	}
	file := filepath.Join(dir, "report.html")
	if err := os.WriteFile(file, page.Bytes(), 0o644); err != nil {
		return err
	}
	return screenshot(file, filepath.Join(dir, "profile"), out)
}

// screenshot has Chromium draw an HTML file, with a profile of its own and without the network.
func screenshot(file, profile, out string) error {
	args := []string{
		"--headless", "--disable-gpu", "--hide-scrollbars", "--no-first-run",
		"--disable-background-networking", "--disable-component-update", "--disable-sync",
		"--user-data-dir=" + profile,
		"--window-size=860,520", "--force-device-scale-factor=1.5",
		"--screenshot=" + out,
		"file://" + file,
	}
	if os.Geteuid() == 0 { // Chromium will not start as root with its sandbox
		args = append([]string{"--no-sandbox"}, args...)
	}
	output, err := exec.CommandContext(context.Background(), "chromium", args...).CombinedOutput()
	if err != nil {
		return fmt.Errorf("%w: %s", err, output)
	}
	return nil
}
