package main

import (
	"compress/gzip"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/spec"
)

// database is the part of the service specification's db.json that is used.
type database struct {
	Schema struct {
		Resource       struct{ Entities []resource }
		TypeDefinition struct{ Entities []definition }
	}
}

type definition struct {
	ID         string `json:"$id"`
	Properties map[string]property
}

type resource struct {
	CloudFormationType              string
	CloudFormationTransform         string
	Properties                      map[string]property
	PrimaryIdentifier               []string
	CfnRefIdentifier                []string
	ArnTemplate                     string
	IsStateful                      bool
	AdditionalReplacementProperties []spec.Path
}

type property struct {
	CausesReplacement string
	Type              shape
}

type shape struct {
	Reference struct {
		ID string `json:"$ref"`
	}
	Element *shape
	Types   []shape
}

func readJSON[T any](fsys fs.FS, name string, into *T) error {
	f, err := fsys.Open(name)
	if err != nil {
		return err
	}
	defer func() { _ = f.Close() }()
	var r io.Reader = f
	if strings.HasSuffix(name, ".gz") {
		if r, err = gzip.NewReader(f); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	if err := json.NewDecoder(r).Decode(into); err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	return nil
}

func readServiceSpec(files fs.FS) (map[string]spec.Facts, error) {
	var db database
	if err := readJSON(files, "package/db.json.gz", &db); err != nil {
		return nil, err
	}
	definitions := map[string]map[string]property{}
	for _, d := range db.Schema.TypeDefinition.Entities {
		definitions[d.ID] = d.Properties
	}
	all := map[string]spec.Facts{}
	for _, r := range db.Schema.Resource.Entities {
		facts := spec.Facts{Stateful: r.IsStateful, ARN: r.ArnTemplate}
		// A transform's types never reach CloudFormation, and upstream marks all their properties.
		if r.CloudFormationTransform == "" {
			w := walker{definitions: definitions, facts: &facts}
			w.properties(r.Properties, nil, nil)
			facts.Replaces = append(facts.Replaces, r.AdditionalReplacementProperties...)
			facts.Identity, facts.Ref = r.identifiers()
		}
		all[r.CloudFormationType] = facts
	}
	if len(all) == 0 {
		return nil, errors.New("the service specification has no resource types; its format may have changed")
	}
	return all, nil
}

func (r resource) identifiers() (identity []string, ref string) {
	generated := func(name string) bool { _, ok := r.Properties[name]; return !ok }
	if !slices.ContainsFunc(r.PrimaryIdentifier, generated) {
		identity = r.PrimaryIdentifier
	}
	switch {
	case len(r.CfnRefIdentifier) == 1 && (identity == nil || slices.Contains(identity, r.CfnRefIdentifier[0])):
		ref = r.CfnRefIdentifier[0]
	case len(r.CfnRefIdentifier) == 0 && len(r.PrimaryIdentifier) == 1:
		ref = r.PrimaryIdentifier[0]
	}
	return identity, ref
}

// walker collects the marked paths of one resource type.
type walker struct {
	definitions map[string]map[string]property
	facts       *spec.Facts
}

func (w walker) properties(properties map[string]property, path spec.Path, inside []string) {
	for name, p := range properties {
		here := append(slices.Clone(path), name)
		switch p.CausesReplacement {
		case "yes":
			w.facts.Replaces = append(w.facts.Replaces, here)
			continue
		case "maybe":
			w.facts.Conditional = append(w.facts.Conditional, here)
		}
		w.shape(p.Type, here, inside)
	}
}

func (w walker) shape(s shape, path spec.Path, inside []string) {
	const deepest = 6 // definitions; a few types nest theirs into millions of paths
	if id := s.Reference.ID; id != "" && len(inside) < deepest && !slices.Contains(inside, id) {
		w.properties(w.definitions[id], path, append(slices.Clone(inside), id))
	}
	if s.Element != nil {
		w.shape(*s.Element, append(slices.Clone(path), "*"), inside)
	}
	for _, alternative := range s.Types {
		w.shape(alternative, path, inside)
	}
}
