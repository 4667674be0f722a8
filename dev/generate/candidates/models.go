package main

import (
	"compress/gzip"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strings"
)

// model is the part of a service's API model that is used.
type model struct {
	Operations map[string]operation
	Shapes     map[string]shape
}

type operation struct {
	Documentation string
	Input         member
	Errors        []member
}

// shape is a structure with Members, or a list of some Member.
type shape struct {
	Documentation string
	Members       map[string]member
	Member        member
}

type member struct {
	Shape, Documentation string
}

// models reads each of botocore's models when it is first asked for.
type models struct {
	botocore fs.FS
	// files has the file of each service's newest model.
	files map[string]string
	read  map[string]*model
}

func openModels(botocore fs.FS) (*models, error) {
	// The names come sorted, so a service's newest version is its last.
	names, err := fs.Glob(botocore, "data/*/*/service-2.json*")
	if err != nil {
		return nil, err
	}
	if names == nil {
		return nil, errors.New("the folder of botocore has no API models")
	}
	m := &models{botocore: botocore, files: map[string]string{}, read: map[string]*model{}}
	for _, name := range names {
		m.files[strings.Split(name, "/")[1]] = name
	}
	return m, nil
}

func (m *models) model(service string) (*model, error) {
	if m.read[service] != nil {
		return m.read[service], nil
	}
	name := m.files[service]
	if name == "" {
		return nil, fmt.Errorf("botocore has no service %s", service)
	}
	f, err := m.botocore.Open(name)
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }()
	var r io.Reader = f
	if strings.HasSuffix(name, ".gz") {
		r, err = gzip.NewReader(f)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
	}
	parsed := &model{}
	if err := json.NewDecoder(r).Decode(parsed); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	m.read[service] = parsed
	return parsed, nil
}

// writingVerbs start the names of the operations that create or update a resource.
var writingVerbs = []string{"Create", "Put", "Register", "Update", "Modify"}

// guessCalls finds the operations of some services that are named after a type, such as CreateRole.
func (m *models) guessCalls(typeName string, services []string) ([]call, error) {
	noun := typeName[strings.LastIndex(typeName, ":")+1:]
	var calls []call
	for _, service := range services {
		if m.files[service] == "" {
			continue
		}
		parsed, err := m.model(service)
		if err != nil {
			return nil, err
		}
		for _, verb := range writingVerbs {
			for name := range parsed.Operations {
				// A type may have capitals where its operation has none, as VPC has in CreateVpc.
				if strings.EqualFold(name, verb+noun) {
					calls = append(calls, call{service: service, operation: name})
				}
			}
		}
	}
	return calls, nil
}
