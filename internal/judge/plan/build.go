package plan

import (
	"github.com/cfn-gate/cfn-gate/internal/stacks"
	"github.com/cfn-gate/cfn-gate/internal/stacks/config"
	"github.com/cfn-gate/cfn-gate/internal/stacks/source"
)

// BuildRequest is what a build needs to know of a change.
type BuildRequest struct {
	Base, Head *source.Tree
	// IsIgnored reports whether the base's configuration ignores a file.
	IsIgnored func(name string) bool
	// All is set if apps that the change does not touch are to be built too.
	All bool
}

// Built is both sides of a change, with what their builds wrote.
type Built struct {
	stacks.Built
	Base, Head *source.Tree
	// Gaps are what the builds leave unknown.
	Gaps []stacks.Gap
}

// build runs the input's build, if it has one.
func (in Input) build(base *config.Config) (Built, error) {
	if in.Build == nil {
		return Built{Base: in.Base.Repository, Head: in.Head.Repository}, nil
	}
	return in.Build(BuildRequest{
		Base:      in.Base.Repository,
		Head:      in.Head.Repository,
		IsIgnored: func(name string) bool { return config.Matches(base.Ignore, name) },
		All:       in.All,
	})
}
