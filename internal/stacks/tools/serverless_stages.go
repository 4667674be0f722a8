package tools

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/dialect"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// This file finds the stages that the repository names for a service.

// What the framework deploys if nothing says otherwise.
const (
	defaultStage  = "dev"
	defaultRegion = "us-east-1"
)

var (
	stageName = lazyRegexp(`^[A-Za-z0-9][\w-]*$`)
	// commandEnd separates the commands of a script.
	commandEnd = lazyRegexp(`\n|&&|\|\||;`)
	// frameworkCommands are the names under which the framework is run.
	frameworkCommands = []string{"serverless", "sls", "osls"}
)

func isStageName(text string) bool { return stageName().MatchString(text) }

// findStages lists the named stages, in order, and notes what the service says of the stage that no option gives.
func (s *serviceReader) findStages() ([]string, error) {
	v := newVariables(s, "")
	given := v.fill(v.setting("provider.stage"))
	stages := []string{given.Str()}
	for _, section := range []string{"params", "stages"} {
		for _, entry := range v.setting(section).Entries() {
			if entry.Key != "default" {
				stages = append(stages, entry.Key)
			}
		}
	}
	// If the stage is read from elsewhere, as with ${env:STAGE}, that variable is the stage wherever it stands.
	if function, _ := given.Call(); function == "Ref" && unknownName(given) != stageVariable {
		s.stageAlias = unknownName(given)
	}
	s.fixedStage = given.Str()
	err := s.readWorkflows()
	for _, command := range s.commands {
		stages = append(stages, command.stage)
	}
	stages = slices.DeleteFunc(stages, func(stage string) bool { return !isStageName(stage) })
	slices.Sort(stages)
	return slices.Compact(stages), cmp.Or(v.err, err)
}

// deployCommand is a command of a workflow that deploys services.
type deployCommand struct {
	// folder is where it runs. If isAbove is set, it runs in some folder below that.
	folder  string
	isAbove bool
	// stage, region and config are the values of its options, as they are written.
	stage, region, config string
}

// readWorkflows finds the commands that deploy this service.
func (s *serviceReader) readWorkflows() error {
	for _, name := range s.under(workflowFolder) {
		if !isWorkflow(name) {
			continue
		}
		text, err := s.peek(name)
		if err != nil {
			return err
		}
		hasOption := has(text, " --stage") || has(text, " --region") || has(text, " -s ") || has(text, " -r ")
		if !hasOption {
			continue
		}
		workflow, _ := dialect.Workflow.Parse(name, text) // One that does not parse deploys nothing.
		for _, command := range deployCommands(workflow) {
			if s.isDeployedBy(command) {
				s.commands = append(s.commands, command)
			}
		}
	}
	return nil
}

func (s *serviceReader) isDeployedBy(command deployCommand) bool {
	if command.config != "" && !hasPlaceholder(command.config) {
		return path.Join(command.folder, command.config) == s.first
	}
	if command.folder == s.dir {
		isUsualName := strings.HasPrefix(s.first, path.Join(s.dir, "serverless")+".") &&
			strings.Count(path.Base(s.first), ".") == 1
		return isUsualName
	}
	isBelow := command.folder == "." || strings.HasPrefix(s.dir, command.folder+"/")
	// In a folder with no service, the command is that of Serverless Compose or of a script for all those below.
	hasOwnService := func(name string) bool { return s.exists(path.Join(command.folder, name)) }
	return isBelow && (command.isAbove || !slices.ContainsFunc(serviceFiles, hasOwnService))
}

var serviceFiles = []string{"serverless.yml", "serverless.yaml", "serverless.json", "serverless.js", "serverless.ts"}

func deployCommands(workflow *template.Node) []deployCommand {
	const folderKey = "working-directory"
	var commands []deployCommand
	for _, job := range workflow.Get("jobs").Entries() {
		jobFolder := cmp.Or(job.Value.Get("defaults", "run", folderKey), workflow.Get("defaults", "run", folderKey))
		for _, step := range job.Value.Get("steps").Each() {
			start := deployCommand{folder: "."}.in(cmp.Or(step.Get(folderKey), jobFolder).Str())
			script := step.Get("run").Str()
			if strings.HasPrefix(step.Get("uses").Str(), "serverless/github-action") {
				script = "serverless " + strings.ReplaceAll(step.Get("with", "args").Str(), `"`, " ")
			}
			commands = append(commands, commandsIn(script, start)...)
		}
	}
	return commands
}

// commandsIn follows a script's changes of folder, and lists its commands that deploy.
func commandsIn(script string, at deployCommand) []deployCommand {
	var commands []deployCommand
	for _, line := range commandEnd().Split(strings.ReplaceAll(script, "\\\n", " "), -1) {
		line, _, _ = strings.Cut(line, "#")
		words := strings.Fields(strings.Trim(line, " \t()"))
		if i := slices.Index(words, "cd"); i >= 0 && i+1 < len(words) {
			at = at.in(unquoted(words[i+1]))
			continue
		}
		if !slices.ContainsFunc(words, func(word string) bool { return strings.Contains(word, "deploy") }) {
			continue
		}
		command := at
		command.stage = optionValue(words, "--stage")
		runsFramework := slices.ContainsFunc(words, isFrameworkCommand)
		if runsFramework {
			command.stage = optionValue(words, "--stage", "-s")
			command.region = optionValue(words, "--region", "-r")
			command.config = optionValue(words, "--config", "-c")
		}
		commands = append(commands, command)
	}
	return commands
}

func isFrameworkCommand(word string) bool {
	name, _, _ := strings.Cut(path.Base(word), "@")
	return slices.Contains(frameworkCommands, name)
}

// in gives the command as it runs after a change of folder.
func (c deployCommand) in(folder string) deployCommand {
	if c.isAbove {
		return c
	}
	known, _, hasUnknown := strings.Cut(folder, "$")
	if hasUnknown {
		known, _ = path.Split(known)
	}
	c.folder = path.Join(c.folder, known)
	c.isAbove = hasUnknown
	return c
}

// optionValue gives the value of an option with some spellings, or "".
func optionValue(words []string, spellings ...string) string {
	for i, word := range words {
		option, value, hasValue := strings.Cut(word, "=")
		switch {
		case !slices.Contains(spellings, option):
		case hasValue:
			return unquoted(value)
		case i+1 < len(words):
			return unquoted(words[i+1])
		}
	}
	return ""
}

// hasRegionOption reports whether a workflow may deploy a stage to a region of its own choice.
func (s *serviceReader) hasRegionOption(stage string) bool {
	return slices.ContainsFunc(s.commands, func(command deployCommand) bool {
		mayBeStage := stage == "" || command.stage == stage || !isStageName(command.stage)
		return mayBeStage && command.region != ""
	})
}
