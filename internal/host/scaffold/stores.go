package scaffold

import (
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/audit"
	"github.com/cfn-gate/cfn-gate/internal/predict/change"
	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/predict/spec"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// durableStores is what a template has that is worth protecting.
type durableStores struct {
	// A stack policy names each store by its logical ID, or else by its type.
	ids, types []string
	exposed    []Exposure
}

// names says what a policy on the stores protects, as in "Orders" and "every AWS::S3::Bucket".
func (d durableStores) names() []string {
	names := slices.Clone(d.ids)
	for _, name := range d.types {
		names = append(names, "every "+name)
	}
	return names
}

// findDurableStores predicts the deletion of a whole stack, which shows the resources that have data to lose.
func findDurableStores(revision audit.Revision, catalog *spec.Catalog) (durableStores, error) {
	side, err := loadSide(revision)
	if err != nil {
		return durableStores{}, err
	}
	algebra := value.NewAlgebra()
	base, head, err := resolve.Resolve(algebra, resolve.Input{Base: side})
	if err != nil {
		return durableStores{}, err
	}
	var stores durableStores
	for _, c := range change.Compare(algebra, catalog, base, head, nil).Changes {
		if !judge.IsDurable(c) {
			continue
		}
		lacks := missingAttributes(c.Base)
		if len(lacks) > 0 {
			exposure := Exposure{ID: c.ID, Type: c.Type.Name, Lacks: lacks, Pos: c.Base.Node.Pos}
			stores.exposed = append(stores.exposed, exposure)
		}
		// A policy does not reach into a nested stack, but can keep the whole of it from going.
		top := c.Base
		for top.Template.Owner != nil {
			top = top.Template.Owner
		}
		// CloudFormation refuses a policy that names an ID which the stack lacks, as it may if there is a condition.
		hasPlainID := template.Alphanumeric(top.ID) == top.ID
		if top.Exists == outcome.Always && hasPlainID && !base.Templates[0].Open {
			stores.ids = append(stores.ids, top.ID)
		} else {
			stores.types = append(stores.types, top.Type)
		}
	}
	stores.ids = sortedDistinct(stores.ids)
	stores.types = sortedDistinct(stores.types)
	return stores, nil
}

// loadSide parses a revision's template, unless a deploy tool has done so.
func loadSide(revision audit.Revision) (resolve.Side, error) {
	file := template.File{FS: revision.Template.FS, Path: revision.Template.Path, Name: revision.Template.Name}
	side := resolve.Side{File: file, Root: revision.Template.Parsed, Partial: revision.Partial}
	if side.Root != nil {
		return side, nil
	}
	data, err := file.Load()
	if err != nil {
		return side, err
	}
	side.Root, err = template.Read(file.Name, data)
	return side, err
}

func missingAttributes(resource *resolve.Resource) []string {
	var names []string
	if resource.DeletionPolicy == nil {
		names = append(names, "DeletionPolicy")
	}
	if resource.UpdateReplacePolicy == nil {
		names = append(names, "UpdateReplacePolicy")
	}
	return names
}

func sortedDistinct(names []string) []string {
	slices.Sort(names)
	return slices.Compact(names)
}
