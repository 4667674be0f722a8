package tools

import (
	"path"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/dialect"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// This file finds where {{ var.NAME }} may come from. Only the command line says which --var-file is used, and --var
// wins over any, so a variable is always unknown. But it is another unknown once a likely file gives another value.

// maxVariableFiles bounds the files that are searched for one stack.
const maxVariableFiles = 64

var (
	variableUse = lazyRegexp(`\bvar(?:\.get\(\s*["']|\[["']|\.)([\w.]+)`)
	// variableWords mark the path of a file of variables.
	variableWords = []string{
		"var", "vars", "variables", "env", "envs", "environment", "environments", "values", "settings",
		"params", "parameters",
	}
)

// variableFile is a file that --var-file may name.
type variableFile struct {
	name string
	root *template.Node
}

// noteVariables makes each part of the stack that uses a variable change with it.
func (c *sceptreReader) noteVariables() error {
	s := c.stack
	others := []string{s.Name, s.Region, s.Remote, s.Hidden.Flat()}
	for _, unread := range s.Values.Unread {
		others = append(others, unread.Flat())
	}
	outsideValues := strings.Join(others, " ")
	usesVariables := variableUse().MatchString(outsideValues)
	for _, v := range s.Values.All() {
		usesVariables = usesVariables || variableUse().MatchString(v.Source)
	}
	if !usesVariables {
		return nil
	}
	files, err := c.variableFiles()
	if err != nil {
		return err
	}
	for _, v := range s.Values.All() {
		if version := c.variablesVersion(v.Source, files); version != nil {
			v.Source += " " + version.Text
			s.Values.Set(v)
		}
	}
	s.hide("a file of variables", c.variablesVersion(outsideValues, files))
	return nil
}

// variablesVersion gives a text that changes with what the files say of the variables in another, or nil if nothing.
func (c *sceptreReader) variablesVersion(text string, files []variableFile) *template.Node {
	var names []string
	for _, match := range variableUse().FindAllStringSubmatch(text, -1) {
		names = append(names, match[1])
	}
	var values []string
	var pos template.Pos
	for _, name := range distinct(names) {
		for _, file := range files {
			value := variableIn(file.root, name)
			if value == nil {
				continue
			}
			c.use(file.name)
			values = append(values, name+"="+fingerprint([]byte(value.Flat())))
			pos = value.Pos
		}
	}
	if values == nil {
		return nil
	}
	slices.Sort(values)
	return template.NewText(pos, strings.Join(slices.Compact(values), " "))
}

// variableIn follows a dotted name as far as there are maps. What is left of it is a method, as in var.name.lower().
func variableIn(root *template.Node, name string) *template.Node {
	n := root
	for step := range strings.SplitSeq(name, ".") {
		isMethod := step == "get" || step == "items"
		if !n.Is(template.Map) || n != root && isMethod {
			break
		}
		n = n.Get(step)
	}
	return n
}

// variableFiles parses the project's likely files of variables.
func (c *sceptreReader) variableFiles() ([]variableFile, error) {
	var files []variableFile
	searched := 0
	for _, name := range c.under(c.project()) {
		if searched == maxVariableFiles {
			break
		}
		if !c.mayHoldVariables(name) {
			continue
		}
		searched++
		text, err := c.peek(name)
		if err != nil {
			return nil, err
		}
		if template.LooksLikeTemplate(text) {
			continue
		}
		root, _ := dialect.Sceptre.Parse(c.shown(name), text) // One that does not parse gives no variables.
		if root.Is(template.Map) {
			files = append(files, variableFile{name, root})
		}
	}
	return files, nil
}

// mayHoldVariables picks the files at the project's top, and those named for variables or for an environment. It leaves
// out those of another environment than the stack's.
func (c *sceptreReader) mayHoldVariables(name string) bool {
	if !isYAML(name) && !isJSON(name) {
		return false
	}
	relative := strings.TrimPrefix(name, c.project()+"/")
	isStackConfig := strings.HasPrefix(relative, "config/") && strings.HasSuffix(name, ".yaml")
	isForeign := strings.HasPrefix(relative, ".github/") || strings.Contains(relative, "node_modules/")
	if isStackConfig || isForeign {
		return false
	}
	const maxDepth = 2
	depth := strings.Count(relative, "/")
	if depth > maxDepth {
		return false
	}
	named := words(strings.TrimSuffix(relative, path.Ext(relative)))
	var ofFile, ofStack evidence
	ofFile.add(named)
	ofStack.add(words(strings.Join(c.stack.environments, " ")))
	namesEnvironment := ofFile != evidence{}
	if namesEnvironment && ofStack != (evidence{}) {
		return ofFile == ofStack
	}
	isTelling := func(word string) bool {
		return slices.Contains(variableWords, word) || slices.Contains(c.stack.environments, word)
	}
	return namesEnvironment || slices.ContainsFunc(named, isTelling) || depth == 0 && isYAML(name)
}
