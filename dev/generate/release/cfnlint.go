package release

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"regexp"

	"github.com/cfn-gate/cfn-gate/internal/predict/spec"
)

// lintIndex maps each type to the file with its schema. This region has the most types.
const lintIndex = "data/schemas/providers/us_east_1.py"

var (
	lintIndexEntry = regexp.MustCompile(`"(\w+::\w+::\w+)": "(\w+)"`)
	lintVersion    = regexp.MustCompile(`__version__ = "(.+)"`)
)

// LintOrigin names and dates the folder cfnlint of the Python package cfn-lint.
func LintOrigin(cfnlint fs.FS) (Origin, error) {
	code, err := fs.ReadFile(cfnlint, "version.py")
	if err != nil {
		return Origin{}, err
	}
	match := lintVersion.FindSubmatch(code)
	if match == nil {
		return Origin{}, errors.New("version.py gives no __version__")
	}
	return Named("cfn-lint " + string(match[1]))
}

// LintSchemas reads the registry schemas in that folder. It runs none of the package's code.
func LintSchemas(cfnlint fs.FS) ([]spec.Schema, error) {
	index, err := fs.ReadFile(cfnlint, lintIndex)
	if err != nil {
		return nil, err
	}
	var schemas []spec.Schema
	for _, entry := range lintIndexEntry.FindAllStringSubmatch(string(index), -1) {
		name := "data/schemas/resources/" + entry[2] + ".json"
		data, err := fs.ReadFile(cfnlint, name)
		if err != nil {
			return nil, err
		}
		var schema spec.Schema
		if err := json.Unmarshal(data, &schema); err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		schema.TypeName = entry[1]
		schema.Document = data
		schemas = append(schemas, schema)
	}
	if schemas == nil {
		return nil, errors.New(lintIndex + " lists no types; its format may have changed")
	}
	return schemas, nil
}
