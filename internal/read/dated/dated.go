// Package dated reads the date that a generated table states in its first line.
package dated

import (
	"strings"
	"time"
)

// monthOnly is the layout of a date whose day is not known.
const monthOnly = "2006-01"

// Table is a generated table that is built into the program.
type Table struct {
	// About says what it holds, such as "handlers' permissions".
	About string
	Date  string
}

// Of gives the first date in a table's first line, or "". A date is written 2024-09-07 or 2024-09, so dates sort as
// text.
func Of(table string) string {
	heading, _, _ := strings.Cut(table, "\n")
	for word := range strings.FieldsSeq(heading) {
		word = strings.Trim(word, "().,;")
		if IsDate(word) {
			return word
		}
	}
	return ""
}

// IsDate reports whether a text is a day or a month.
func IsDate(text string) bool {
	_, dayErr := time.Parse(time.DateOnly, text)
	_, monthErr := time.Parse(monthOnly, text)
	return dayErr == nil || monthErr == nil
}
