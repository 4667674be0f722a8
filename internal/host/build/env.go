package build

import (
	"slices"
	"strings"
)

// lookUp gives a variable's last value. It ignores letter case, as Windows does.
func lookUp(env []string, name string) string {
	for _, variable := range slices.Backward(env) {
		key, value, _ := strings.Cut(variable, "=")
		if strings.EqualFold(key, name) {
			return value
		}
	}
	return ""
}

// withheld are the variables that a build in a workflow does not get: tokens, and the files through which a step
// gives commands to the runner.
var withheld = []string{
	"GITHUB_TOKEN", "GH_TOKEN", "GH_ENTERPRISE_TOKEN", "GITHUB_ENTERPRISE_TOKEN",
	"GITHUB_ENV", "GITHUB_OUTPUT", "GITHUB_PATH", "GITHUB_STATE", "GITHUB_STEP_SUMMARY",
}

// ForWorkflow gives an environment without the action's inputs, the runner's services, AWS's credentials, or any
// variable that holds the token. That limits accidents, and is no sandbox.
func ForWorkflow(env []string, token string) []string {
	kept := slices.DeleteFunc(slices.Clone(env), func(variable string) bool {
		name, value, _ := strings.Cut(variable, "=")
		name = strings.ToUpper(name)
		isRunners := strings.HasPrefix(name, "INPUT_") || strings.HasPrefix(name, "ACTIONS_")
		isAWSSetting := strings.HasPrefix(name, "AWS_") && !strings.HasSuffix(name, "_REGION")
		holdsToken := token != "" && strings.Contains(value, token)
		return isRunners || isAWSSetting || holdsToken || slices.Contains(withheld, name)
	})
	// A runner on EC2 would otherwise lend its own role.
	return append(kept, "AWS_EC2_METADATA_DISABLED=true")
}
