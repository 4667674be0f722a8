package report

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"
)

// Plain makes text safe for a terminal or a runner's log: it stays on one
// line, moves no cursor, reorders nothing, and starts no workflow command.
func Plain(text string) string {
	// No real name, and no line of a message, is near this length.
	const maxBytes = 2000
	if len(text) > maxBytes {
		text = fmt.Sprintf("%s... (%d more bytes)", strings.ToValidUTF8(text[:maxBytes], ""), len(text)-maxBytes)
	}
	var b strings.Builder
	for _, r := range text {
		writeVisibly(&b, r)
	}
	// The runner takes "##[" for a command anywhere in a line, and "::" after any white space at its start.
	text = strings.ReplaceAll(b.String(), "##[", `##\[`)
	if strings.HasPrefix(strings.TrimSpace(text), "::") {
		text = strings.Replace(text, "::", `\::`, 1)
	}
	return text
}

// writeVisibly writes a character as it is, or as an escape such as \x1b if it would control the display.
func writeVisibly(b *strings.Builder, r rune) {
	if unicode.IsControl(r) || unicode.In(r, unicode.Zl, unicode.Zp, unicode.Bidi_Control) {
		b.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
	} else {
		b.WriteRune(r)
	}
}

// annotatedFile escapes the control characters in a file's name.
// It leaves line breaks, which a workflow command encodes in its own way.
func annotatedFile(name string) string {
	var b strings.Builder
	for _, r := range name {
		if r == '\n' || r == '\r' {
			b.WriteRune(r)
		} else {
			writeVisibly(&b, r)
		}
	}
	return b.String()
}

// plainLines makes each line safe, and keeps them apart.
func plainLines(lines []string) []string {
	safe := make([]string, len(lines))
	for i, text := range lines {
		safe[i] = Plain(text)
	}
	return safe
}

// defuseQuoted does as Plain does for JSON or YAML, whose strings are quoted, without changing what it says.
func defuseQuoted(text string) string { return strings.ReplaceAll(text, "##[", `##\u005b`) }

// A zero-width space keeps GitHub from making a mention, a reference or a link, which an escape does not.
var markdownEscaper = strings.NewReplacer(
	`\`, `\\`, "`", "\\`", "*", `\*`, "_", `\_`, "[", `\[`, "]", `\]`, "|", `\|`, "~", `\~`, "$", `\$`,
	"<", "&lt;", ">", "&gt;", "&", "&amp;",
	"@", "@&#8203;", "#", "#&#8203;", "://", ":&#8203;//", "www.", "www&#8203;.",
)

// issueReference finds GH-1, which GitHub links as it does #1, and the like of JIRA-1, which a repository may have
// it link: https://docs.github.com/en/articles/autolinked-references-and-urls/
var issueReference = regexp.MustCompile(`((?i:gh)-|\b[A-Z]{2,}-)([0-9])`)

func escapeMarkdown(text string) string {
	return issueReference.ReplaceAllString(markdownEscaper.Replace(text), "$1&#8203;$2")
}

// prose makes text safe inside a Markdown paragraph or table cell.
func prose(text string) string { return escapeMarkdown(Plain(text)) }

// code is like prose, set as code.
func code(text string) string {
	text = Plain(text)
	// Backticks cannot enclose these safely in a table's cell.
	if text == "" || strings.ContainsAny(text, "`|\\") {
		return "<code>" + escapeMarkdown(text) + "</code>"
	}
	return "`" + text + "`"
}

// fenced makes a code block that nothing inside it can end.
func fenced(language, text string) string {
	fence := "```"
	for strings.Contains(text, fence) {
		fence += "`"
	}
	return fence + language + "\n" + strings.TrimSuffix(text, "\n") + "\n" + fence + "\n\n"
}
