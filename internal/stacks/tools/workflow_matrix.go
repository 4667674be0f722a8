package tools

import (
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// maxMatrixRows is the number of jobs that GitHub takes from one matrix.
const maxMatrixRows = 256

// matrixCost estimates the work of matrixRows, which compares each entry of include and exclude with each row.
func matrixCost(matrix *template.Node) int {
	entries := len(matrix.Get("include").Each()) + len(matrix.Get("exclude").Each())
	rounds := 1 + entries/maxMatrixRows
	return matrix.Size() * rounds * max(len(combinations(matrix)), 1)
}

// matrixRows gives the values of each job of a matrix, as far as they are literals. With none, there is one nil row.
func matrixRows(matrix *template.Node) []*template.Node {
	rows := combinations(matrix)
	for _, pattern := range matrix.Get("exclude").Each() {
		rows = slices.DeleteFunc(rows, func(row *template.Node) bool { return excludes(pattern, row) })
	}
	combined := len(rows)
	for _, extra := range matrix.Get("include").Each() {
		if !extra.Is(template.Map) {
			continue
		}
		isMerged := false
		for i, row := range rows[:combined] {
			if keepsCombination(matrix, row, extra) {
				rows[i] = overlay(row, extra)
				isMerged = true
			}
		}
		if !isMerged && len(rows) < maxMatrixRows {
			rows = append(rows, extra)
		}
	}
	if len(rows) == 0 {
		return []*template.Node{nil}
	}
	return rows
}

// combinations multiplies out the keys that have a list of values.
func combinations(matrix *template.Node) []*template.Node {
	var rows []*template.Node
	for _, f := range matrix.Entries() {
		isAxis := f.Key != "include" && f.Key != "exclude" && f.Value.Is(template.List)
		if !isAxis || max(len(rows), 1)*len(f.Value.Items) > maxMatrixRows {
			continue
		}
		if rows == nil {
			rows = []*template.Node{nil}
		}
		var longer []*template.Node
		for _, row := range rows {
			for _, item := range f.Value.Items {
				longer = append(longer, row.With(f.Key, item))
			}
		}
		rows = longer
	}
	return rows
}

func excludes(pattern, row *template.Node) bool {
	for _, f := range pattern.Entries() {
		if !template.Equal(row.Get(f.Key), f.Value) {
			return false
		}
	}
	return pattern.Is(template.Map)
}

// keepsCombination reports whether an entry of include can be added to a row without changing one of its own values.
func keepsCombination(matrix, row, extra *template.Node) bool {
	for _, f := range extra.Fields {
		if matrix.Get(f.Key) != nil && !template.Equal(row.Get(f.Key), f.Value) {
			return false
		}
	}
	return true
}
