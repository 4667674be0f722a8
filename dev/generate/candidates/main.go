// Candidates lists what the API models in botocore say of each resource type that may deserve a curated fact: what
// is unique, cannot be changed, is refused while in use, or interrupts. It runs none of the packages' code.
//
// With no arguments it covers the services that decisions/*.tsv mention. It leaves out a type that has a decision,
// unless its candidates have changed since digests.tsv recorded them. Types given as arguments are always listed.
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/dev/generate/release"
	"github.com/cfn-gate/cfn-gate/internal/predict/spec"
)

// inputs are the flags and arguments, which main describes.
type inputs struct {
	botocore, cfnLint fs.FS
	folder            string
	record            bool
	types             []string
}

func main() {
	var in inputs
	botocore := flag.String("botocore", "", "the folder botocore of an installed botocore")
	cfnLint := flag.String("cfn-lint", "", "the folder cfnlint of an installed cfn-lint")
	flag.StringVar(&in.folder, "folder", "dev/generate/candidates", "the folder with decisions and digests.tsv")
	flag.BoolVar(&in.record, "record", false, "note in digests.tsv that the decisions cover today's candidates")
	flag.Parse()
	if *botocore == "" || *cfnLint == "" {
		fail(errors.New("-botocore and -cfn-lint must name the folders of those Python packages"))
	}
	in.botocore = os.DirFS(*botocore)
	in.cfnLint = os.DirFS(*cfnLint)
	in.types = flag.Args()
	if err := run(in, os.Stdout); err != nil {
		fail(err)
	}
}

func fail(err error) {
	fmt.Fprintln(os.Stderr, "candidates:", err)
	os.Exit(1)
}

func run(in inputs, out io.Writer) error {
	decided, err := readDecisions(os.DirFS(in.folder))
	if err != nil {
		return err
	}
	digestsFile := filepath.Join(in.folder, "digests.tsv")
	digests, err := readDigests(digestsFile)
	if err != nil {
		return err
	}
	schemas, err := chooseSchemas(in, decided)
	if err != nil {
		return err
	}
	api, err := openModels(in.botocore)
	if err != nil {
		return err
	}

	for _, schema := range schemas {
		name := schema.TypeName
		calls, isDecided := decided[name]
		if !isDecided {
			calls, err = api.guessCalls(name, decided.servicesOf(namespaceOf(name)))
			if err != nil {
				return err
			}
		}
		text, err := api.candidates(calls)
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		status := statusOf(isDecided, digests[name], digestOf(text))
		if isDecided {
			digests[name] = digestOf(text)
		}
		if status == settled && len(in.types) == 0 {
			continue
		}
		if _, err := fmt.Fprintf(out, "%s (%s)\n%s%s\n", name, status, describeSchema(schema), text); err != nil {
			return err
		}
	}
	if !in.record {
		return nil
	}
	return writeDigests(digestsFile, digests, in.botocore)
}

// status says how a type's candidates stand to its decision.
type status string

const (
	undecided status = "no decision"
	changed   status = "changed since its decision"
	settled   status = "decided"
)

// statusOf takes a decision with no recorded digest to be a new one, made on today's text.
func statusOf(isDecided bool, recorded, current string) status {
	switch {
	case !isDecided:
		return undecided
	case recorded != "" && recorded != current:
		return changed
	}
	return settled
}

// chooseSchemas gives the schemas of the types that are asked for, or else of every type in the decisions' services.
func chooseSchemas(in inputs, decided decisions) ([]spec.Schema, error) {
	all, err := release.LintSchemas(in.cfnLint)
	if err != nil {
		return nil, err
	}
	if len(in.types) == 0 {
		namespaces := decided.namespaces()
		return slices.DeleteFunc(all, func(s spec.Schema) bool { return !namespaces[namespaceOf(s.TypeName)] }), nil
	}
	var chosen []spec.Schema
	for _, name := range in.types {
		i := slices.IndexFunc(all, func(s spec.Schema) bool { return s.TypeName == name })
		if i < 0 {
			return nil, fmt.Errorf("cfn-lint has no schema of %s", name)
		}
		chosen = append(chosen, all[i])
	}
	return chosen, nil
}

// describeSchema says what the registry shows already, and so needs no fact.
func describeSchema(schema spec.Schema) string {
	facts := schema.Facts()
	var replaces []string
	for _, path := range facts.Replaces {
		replaces = append(replaces, path.String())
	}
	return fmt.Sprintf("  schema: named by %v, replaced by %v\n", facts.Identity, replaces)
}

// namespaceOf gives "RDS" for "AWS::RDS::DBInstance".
func namespaceOf(typeName string) string {
	_, rest, _ := strings.Cut(typeName, "::")
	namespace, _, _ := strings.Cut(rest, "::")
	return namespace
}
