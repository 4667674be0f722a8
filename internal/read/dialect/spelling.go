package dialect

import (
	"math"
	"strconv"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// This file gives the text that each tool makes of a bare scalar. A number loses the zeros that do not count, so that
// the version 8.10 is sent as 8.1. Rare forms, such as those with an exponent, stay as they are written.

// spellBoolean knows the booleans of YAML 1.2, in which yes, no, on and off are text.
func spellBoolean(bare string) string {
	switch bare {
	case "True", "TRUE":
		return "true"
	case "False", "FALSE":
		return "false"
	}
	return bare
}

func spellAsSAM(bare string) string {
	switch spellBoolean(bare) {
	case "true":
		return "True"
	case "false":
		return "False"
	}
	return pythonNumber(bare)
}

func spellAsSceptre(bare string) string {
	hasLeadingZero := len(bare) > 1 && bare[0] == '0' && isDigits(bare)
	if !hasLeadingZero {
		return pythonNumber(template.Boolean(bare))
	}
	// In YAML 1.1 this is an octal number, or text if it has an 8 or a 9.
	octal, err := strconv.ParseInt(bare, 8, 64)
	if err != nil {
		return bare
	}
	return strconv.FormatInt(octal, 10)
}

// spellAsWorkflow has one type of number, so 2.0 is 2.
func spellAsWorkflow(bare string) string {
	number := pythonNumber(bare)
	if isDecimal(number) {
		return strings.TrimSuffix(number, ".0")
	}
	return spellBoolean(number)
}

// pythonNumber writes a decimal number as Python's str does, and leaves other text as it is.
func pythonNumber(bare string) string {
	// Outside this range Python writes an exponent.
	const smallest, largest = 1e-4, 1e16
	if isDigits(strings.TrimPrefix(bare, "-")) {
		whole, err := strconv.ParseInt(bare, 10, 64)
		if err != nil {
			return bare
		}
		return strconv.FormatInt(whole, 10)
	}
	if !isDecimal(bare) {
		return bare
	}
	number, err := strconv.ParseFloat(bare, 64)
	size := math.Abs(number)
	hasExponent := size >= largest || size != 0 && size < smallest
	if err != nil || hasExponent {
		return bare
	}
	text := strconv.FormatFloat(number, 'f', -1, 64)
	if !strings.Contains(text, ".") {
		text += ".0"
	}
	return text
}

func isDecimal(text string) bool {
	whole, fraction, _ := strings.Cut(strings.TrimPrefix(text, "-"), ".")
	return isDigits(whole) && isDigits(fraction)
}

func isDigits(text string) bool {
	return text != "" && !strings.ContainsFunc(text, func(r rune) bool { return r < '0' || r > '9' })
}
