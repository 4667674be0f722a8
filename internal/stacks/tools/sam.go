package tools

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/dialect"
	"github.com/cfn-gate/cfn-gate/internal/read/parameters"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// SAM reads samconfig files, which --config-file lets have any name. Each environment that names a stack or gives
// values is one. See samcli/lib/config/samconfig.py of https://github.com/aws/aws-sam-cli.
var SAM = &Tool{Name: "SAM", dialect: dialect.SAM, picks: mayBeSAMConfig, read: readSAMConfig}

// SAM takes the first of each of these that exists.
var (
	usualSAMConfigs   = []string{"samconfig.toml", "samconfig.yaml", "samconfig.yml"}
	usualSAMTemplates = []string{"template.yaml", "template.yml", "template.json"}
)

// shellVariable is what envsubst fills in, such as $STAGE.
var shellVariable = lazyRegexp(`\$[A-Z_]{2}`)

func mayBeSAMConfig(name string, text []byte) bool {
	if !isYAML(name) && !strings.HasSuffix(name, ".toml") {
		return false
	}
	if isCalledSAMConfig(name) {
		return true
	}
	return has(text, "parameters") && (has(text, "stack_name") || has(text, "parameter_overrides"))
}

func isCalledSAMConfig(name string) bool { return strings.Contains(path.Base(name), "samconfig") }

func readSAMConfig(r *reader) ([]*Stack, error) {
	if isShadowed(r) {
		return nil, nil
	}
	root, err := r.parse(r.first)
	if err != nil && !looksLikeSAMConfig(r.first, r.text()) {
		return nil, errUnrelated
	}
	if err != nil {
		return nil, err
	}
	var stacks []*Stack
	for _, environment := range root.Entries() {
		s, err := samStack(r, environment.Key, environment.Value)
		if err != nil {
			return nil, err
		}
		if s != nil {
			stacks = append(stacks, s)
		}
	}
	hasOnlyOtherSettings := isCalledSAMConfig(r.first) && parameters.IsSAMConfig(root)
	if stacks == nil && !hasOnlyOtherSettings {
		return nil, errUnrelated
	}
	return stacks, nil
}

// isShadowed reports whether SAM prefers another file in the same folder.
func isShadowed(r *reader) bool {
	rank := max(slices.Index(usualSAMConfigs, path.Base(r.first)), 0)
	for _, preferred := range usualSAMConfigs[:rank] {
		if r.exists(path.Join(path.Dir(r.first), preferred)) {
			return true
		}
	}
	return false
}

// looksLikeSAMConfig judges a file that does not parse.
func looksLikeSAMConfig(name string, text []byte) bool {
	if isCalledSAMConfig(name) {
		return true
	}
	if isYAML(name) {
		return hasTopKey(name, text, "version") && hasOutsideComments(text, "deploy:")
	}
	return dialect.HasSAMTable(text)
}

// samStack gives nil for an environment that has only settings for other commands.
func samStack(r *reader, name string, environment *template.Node) (*Stack, error) {
	stackName := parameters.SAMSetting(environment, "deploy", "stack_name")
	overrides := parameters.SAMSetting(environment, "deploy", "parameter_overrides")
	if stackName == nil && overrides == nil {
		return nil, nil
	}
	s := &Stack{Pos: environment.Pos, Part: name, Values: &parameters.File{}, environments: []string{name}}
	s.setName(stackName)
	s.NameHasUnknowns = s.NameHasUnknowns || isLeftToScript(s.Name)
	s.setRegion(parameters.SAMSetting(environment, "deploy", "region"))
	workingDir := locateSAMTemplate(r, s, samTemplates(environment))

	start := len(r.used)
	from := r.file(path.Join(workingDir, path.Base(r.first)))
	if err := s.Values.AddOverrides(from, overrides); err != nil {
		return nil, err
	}
	s.Files = r.usedSince(start)
	markVague(s.Values, isLeftToScript)
	return s, nil
}

func isLeftToScript(text string) bool {
	return hasPlaceholder(text) || strings.Contains(text, "$") && shellVariable().MatchString(text)
}

// samTemplates lists the paths at which the template that people write may be, the likeliest first.
func samTemplates(environment *template.Node) []string {
	deployed := samSourceTemplate(environment, "deploy")
	built := samSourceTemplate(environment, "build")
	var names []string
	if deployed != "" {
		names = append(names, deployed)
	}
	switch {
	case built != "":
		return append(names, built)
	case deployed == "" || strings.Contains(deployed, "packaged"):
		return append(names, usualSAMTemplates...)
	}
	return names
}

// samSourceTemplate gives the template that a command is set to read, or "" if that is none or the output of sam build.
func samSourceTemplate(environment *template.Node, command string) string {
	own := environment.Get(command, "parameters")
	global := environment.Get("global", "parameters")
	name := cmp.Or(own.Get("template_file"), own.Get("template"), global.Get("template_file"), global.Get("template"))
	if strings.Contains(name.Str(), ".aws-sam") {
		return ""
	}
	return name.Str()
}

// locateSAMTemplate gives the stack the first of some templates that exists, and returns the folder that SAM must then
// run in. That is the configuration's, or the one above it.
func locateSAMTemplate(r *reader, s *Stack, names []string) string {
	dir := path.Dir(r.first)
	for _, workingDir := range []string{dir, path.Dir(dir)} {
		for _, name := range names {
			file, isInside := inside(workingDir, name)
			if isInside && r.exists(file) {
				s.Template = file
				return workingDir
			}
		}
	}
	s.locate(dir, names[0])
	return dir
}
