package build

import (
	"errors"
	"fmt"
	"io/fs"
	"path"
	"path/filepath"
)

// Options say what to build.
type Options struct {
	// CDK builds each CDK app that the change may touch.
	CDK bool
	// Command is run in a shell at the root of each side. Output is the folder that it writes to, from that root.
	Command, Output string
}

// IsOn reports whether anything is to be built.
func (o Options) IsOn() bool {
	return o.CDK || o.Command != ""
}

// Clean checks the options, and gives Output in the form that trees use.
func (o Options) Clean() (Options, error) {
	if (o.Command == "") != (o.Output == "") {
		return o, errors.New("build-command and build-output go together")
	}
	if o.Output == "" {
		return o, nil
	}
	output := path.Clean(filepath.ToSlash(o.Output))
	if !fs.ValidPath(output) || filepath.IsAbs(o.Output) {
		return o, fmt.Errorf("build-output must be a folder inside the repository, from its root, and is %s", o.Output)
	}
	o.Output = output
	return o, nil
}
